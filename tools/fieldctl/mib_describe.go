package main

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/fieldgate/fieldgate/stack/mib/port"
	"github.com/fieldgate/fieldgate/tools/internal/display"
)

type mibDescribeCmd struct {
	Target mibTarget `embed:""`
	Device string    `arg:"" optional:"" help:"A device's name or ID. Default: all."`
}

func (c *mibDescribeCmd) Run(a *app) error {
	devices, err := c.Target.devices(a, c.Device)
	for i := 0; i < len(devices) && err == nil; i++ {
		if a.JSON {
			err = printJSON(a, devices[i].Description)
		} else {
			err = mibDescribe(a, &devices[i])
		}
	}
	return err
}

func mibDescribe(a *app, d *mibDevice) error {
	title := fmt.Sprintf("antenna %d, device %d (%s), revision %d  %s", d.Antenna, d.ID, d.Name, d.Revision, d.Device.Description)
	fmt.Fprintln(a.out, display.Text(strings.TrimSpace(title)))
	rows := [][]string{{"ID", "NAME", "TYPE", "UNIT", "SENT", "NO ALARM", "SET", "DESCRIPTION"}}
	for _, p := range d.Points {
		var rates []string
		for _, r := range p.Rates {
			rates = append(rates, r.Attention.String()+" "+mibSeconds(r.Period))
		}
		rows = append(rows, []string{
			strconv.Itoa(int(p.ID)), p.Name, mibShape(&p), p.Unit, strings.Join(rates, ", "),
			mibRange(p.AlarmLow, p.AlarmHigh), mibSettable(&p), p.Description,
		})
	}
	return display.Table(a.out, append(rows, nil))
}

func mibSeconds(s float64) string { return time.Duration(s*float64(time.Second) + 0.5).String() }

func mibShape(p *port.Point) string {
	switch {
	case p.Interval != nil:
		return fmt.Sprintf("%s[%d], %s apart", p.Type, p.Count, mibSeconds(*p.Interval))
	case p.Count > 0:
		return fmt.Sprintf("%s[%d]", p.Type, p.Count)
	}
	return p.Type
}

func mibRange(low, high *float64) string {
	switch {
	case low != nil && high != nil:
		return fmt.Sprintf("%v to %v", *low, *high)
	case low != nil:
		return fmt.Sprintf("from %v", *low)
	case high != nil:
		return fmt.Sprintf("up to %v", *high)
	}
	return ""
}

func mibSettable(p *port.Point) string {
	if p.Writable && p.Type == "boolean" {
		return "on|off"
	}
	return mibRange(p.Min, p.Max) + strings.Join(p.Choices, "|")
}
