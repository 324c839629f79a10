package bridge

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/fieldgate/fieldgate/firmware/bridge/internal/force"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/diag"
	"github.com/fieldgate/fieldgate/firmware/service"
)

// Status is the "bridge" object in the result of "status": each direction, by name.
type Status map[string]Counters

// Counters are those of one direction.
type Counters struct {
	service.Health
	In  uint64 `json:"in"`
	Out uint64 `json:"out"`
	// Skipped is what was left out by design, and Dropped what was lost, each by reason.
	Skipped map[string]uint64 `json:"skipped"`
	Dropped map[string]uint64 `json:"dropped"`
}

func (d *direction) counters() Counters {
	c := d.tally.Counts()
	return Counters{d.task.supervisor.Health(), c.In, c.Out, c.Skipped, c.Dropped}
}

func (s *set) Status() json.RawMessage {
	status := Status{}
	for _, d := range s.directions {
		status[d.name] = d.counters()
	}
	return control.JSON(status)
}

// advice is the next step for each reason of a drop.
var advice = map[string]string{
	"classification":    "The data is marked above the other side's level. Correct the source, or [bridge.classification].",
	"stale":             "Events came after their stale time: check the sender's clock, and this node's.",
	"time_out_of_range": "Positions are dated more than 24 days from this node's clock: set the clock that is wrong.",
	"queue_full":        "Data came faster than the other side took it: send less across this bridge.",
	"not_tmns":          "The mission's telemetry is not TmNS messages: subscribe to one that a tmns_to_irig168 bridge feeds.",
	force.Refused:       "See the jdss checks: the gateway is stopped, its queue is full, or its disk has failed.",
}

func (s *set) Checks() (checks []diag.Check) {
	for _, d := range s.directions {
		c := d.counters()
		check := diag.Check{Name: "bridge." + d.name, Verdict: diag.Pass, Detail: fmt.Sprintf("%d in, %d out", c.In, c.Out)}
		for _, reason := range slices.Sorted(maps.Keys(c.Dropped)) {
			check.Verdict, check.Detail = diag.Warn, fmt.Sprintf("%s; %d dropped as %s", check.Detail, c.Dropped[reason], reason)
			if next, ok := advice[reason]; ok {
				check.Advice = next
			} else if check.Advice == "" {
				check.Advice = "`fieldctl logs` gives the cause."
			}
		}
		if c.State == service.Restarting {
			check.Verdict, check.Detail, check.Advice = diag.Fail, c.LastError, "Remove the cause; the bridge starts again by itself."
		}
		checks = append(checks, check)
	}
	return checks
}

// Units is the result of the call "bridge.units".
type Units struct {
	Units []Unit `json:"units"`
}

// A Unit is one that the bridges know, with the names that it has on each side.
type Unit struct {
	OID  string `json:"oid"`
	Name string `json:"name"`
	// From is "jdss" for another gateway's or the application's, and else "tak", "gnss" or "irig168".
	From    string `json:"from"`
	UID     string `json:"uid"`      // in TAK
	TrackID string `json:"track_id"` // by its name; the OID is one too
	// AgeSeconds is since its position came. It is absent if there is none.
	AgeSeconds *float64 `json:"age_seconds,omitempty"`
}

func (s *set) Calls(mux *control.Mux) {
	control.Handle(mux, "bridge.units", func(context.Context, control.None) (Units, error) {
		if !s.forceUsed {
			return Units{}, control.Errorf(control.Unavailable, "this node has no bridge to or from JDSS")
		}
		list := []Unit{}
		for _, u := range s.force.Units() {
			list = append(list, describeUnit(u))
		}
		return Units{list}, nil
	})
}

func describeUnit(u force.Unit) Unit {
	d := Unit{OID: u.OID, Name: u.Name, From: "gnss", UID: u.OID, TrackID: trackID(u.Name)}
	switch origin := force.OriginOf(u.OID); {
	case !u.Own:
		d.From = "jdss"
	case origin == force.Phone:
		d.From, d.UID = "tak", u.Local
	case origin == force.Range:
		d.From = "irig168"
	}
	if u.Position != nil {
		d.AgeSeconds = new(time.Since(u.Heard).Round(time.Millisecond).Seconds())
	}
	return d
}
