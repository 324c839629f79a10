package mib

import (
	"fmt"
	"strings"

	"github.com/fieldgate/fieldgate/firmware/diag"
	wire "github.com/fieldgate/fieldgate/stack/mib"
)

// namedInCheck is how many points a check names before it only counts them.
const namedInCheck = 5

// Checks returns mib.send, mib.sensors and mib.alarms.
func (s *Service) Checks() []diag.Check {
	readings := s.readings()
	return []diag.Check{s.checkSend(), checkSensors(readings), checkAlarms(readings)}
}

func (s *Service) checkSend() diag.Check {
	status, fault := s.status()
	c := diag.Check{Name: "mib.send", Verdict: diag.Pass, Detail: fmt.Sprintf("%d records sent to %s", status.Records, status.Group)}
	switch {
	case fault != nil:
		c.Verdict, c.Detail = diag.Fail, fault.Error()
		c.Advice = "Check the cable and the interface's address, then mib.interface, mib.group and mib.listen."
	case status.Points == 0:
		c.Verdict, c.Detail = diag.Warn, "no points are configured"
		c.Advice = "Add what `fieldctl mib scan` prints to the config."
	}
	return c
}

func checkSensors(readings []Reading) diag.Check {
	c := diag.Check{Name: "mib.sensors", Verdict: diag.Pass, Detail: fmt.Sprintf("%d points are current", len(readings))}
	if failed := listPoints(readings, wire.StatusFailed); failed != "" {
		c.Verdict, c.Detail = diag.Fail, failed
		c.Advice = "Check the sensor's wiring and driver, and compare the point's file with `fieldctl mib scan`."
	} else if slow := listPoints(readings, wire.StatusSlow); slow != "" {
		c.Verdict, c.Detail = diag.Fail, slow
		c.Advice = "The sensor does not answer in time: check its bus, or raise the point's read_time."
	} else if unfed := listPoints(readings, wire.StatusStale|wire.StatusEmpty); unfed != "" {
		c.Verdict, c.Detail = diag.Warn, unfed
		c.Advice = "Start the program that pushes these values, or raise max_age."
	}
	return c
}

func checkAlarms(readings []Reading) diag.Check {
	c := diag.Check{Name: "mib.alarms", Verdict: diag.Pass, Detail: "no point is outside its limits"}
	if alarms := listPoints(readings, wire.StatusLow|wire.StatusHigh|wire.StatusClipped); alarms != "" {
		c.Verdict, c.Detail = diag.Warn, alarms
		c.Advice = "Inspect the equipment; if it is well, correct the point's limits, scale or type."
	}
	return c
}

// listPoints names the points that have any of the given bits.
func listPoints(readings []Reading, bits wire.Status) string {
	var named []string
	more := 0
	for _, r := range readings {
		switch {
		case r.Status&bits == 0:
		case len(named) == namedInCheck:
			more++
		case r.Error != "":
			named = append(named, fmt.Sprintf("%s/%s: %s", r.DeviceName, r.Name, r.Error))
		default:
			named = append(named, fmt.Sprintf("%s/%s is %s", r.DeviceName, r.Name, r.StatusText))
		}
	}
	if more > 0 {
		named = append(named, fmt.Sprintf("and %d more", more))
	}
	return strings.Join(named, "; ")
}
