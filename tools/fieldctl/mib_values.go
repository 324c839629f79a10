package main

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/fieldgate/fieldgate/firmware/control"
	mibservice "github.com/fieldgate/fieldgate/firmware/service/mib"
	"github.com/fieldgate/fieldgate/stack/mib"
	"github.com/fieldgate/fieldgate/stack/mib/port"
	"github.com/fieldgate/fieldgate/tools/internal/display"
	"github.com/fieldgate/fieldgate/tools/internal/monitor"
)

type mibGetCmd struct {
	Target mibTarget `embed:""`
	Device string    `arg:"" optional:"" help:"A device's name or ID. Default: all."`
	Point  string    `arg:"" optional:"" help:"A point's name or ID. Default: all."`
}

func (c *mibGetCmd) Run(a *app) error {
	devices, err := c.Target.devices(a, c.Device)
	if err != nil {
		return err
	}
	var all []mibservice.Reading
	for _, d := range devices {
		readings, err := c.get(a, &d)
		if err != nil {
			return err
		}
		for _, r := range readings {
			all = append(all, d.named(r))
		}
	}
	return mibPrintReadings(a, all...)
}

func (c *mibGetCmd) get(a *app, d *mibDevice) ([]port.Reading, error) {
	if c.Point == "" {
		return d.client.GetAll(a.ctx, d.ID)
	}
	p, err := d.point(c.Point)
	if err != nil {
		return nil, err
	}
	r, err := d.client.Get(a.ctx, d.ID, p.ID)
	return []port.Reading{r}, err
}

type mibSetCmd struct {
	Target mibTarget   `embed:""`
	Device string      `arg:"" help:"A device's name or ID."`
	Point  mibPointArg `arg:"" help:"A point's name or ID."`
	Value  string      `arg:"" help:"The value, in the point's unit."`
}

func (c *mibSetCmd) Run(a *app) error {
	if c.Device == "" {
		return usageError{errors.New("the device's name is empty")}
	}
	devices, err := c.Target.devices(a, c.Device)
	if err != nil {
		return err
	}
	d := devices[0]
	p, err := d.point(string(c.Point))
	if err != nil {
		return err
	}
	value, err := monitor.ParseValue(p, c.Value)
	if err != nil {
		return err
	}
	r, err := d.client.Set(a.ctx, d.ID, p.ID, value)
	if err != nil {
		return fmt.Errorf("set %s: %w", p.Name, err)
	}
	return mibPrintReadings(a, d.named(r))
}

type mibPointsCmd struct{}

func (*mibPointsCmd) Run(a *app) error {
	readings, err := call[mibservice.Readings](a, "mib.points", control.None{})
	if err != nil {
		return err
	}
	return mibPrintReadings(a, readings.Points...)
}

type mibPushCmd struct {
	Device string      `arg:"" help:"A device's name or ID."`
	Point  mibPointArg `arg:"" help:"A point's name or ID."`
	Values []string    `arg:"" help:"The value, or one for each element of an array."`
}

func (c *mibPushCmd) Run(a *app) error {
	_, err := call[control.None](a, "mib.push", mibservice.Push{
		Device: control.JSON(c.Device), Point: control.JSON(c.Point), Value: control.JSON(c.Values),
	})
	return err
}

// named gives a reading from the service port the form of one from the control link.
func (d *mibDevice) named(r port.Reading) mibservice.Reading {
	p := d.Point(r.ID)
	named := mibservice.Reading{
		Device: d.ID, DeviceName: d.Name, ID: r.ID, Name: p.Name, Unit: p.Unit,
		Value: r.Value.AppendJSON(nil), Status: r.Status, StatusText: r.Status.String(),
	}
	if r.Status&mib.StatusEmpty == 0 {
		named.Age = &r.Age
	}
	return named
}

func mibPrintReadings(a *app, readings ...mibservice.Reading) error {
	if a.JSON {
		for _, r := range readings {
			if err := printJSON(a, r); err != nil {
				return err
			}
		}
		return nil
	}
	rows := [][]string{{"DEVICE", "POINT", "VALUE", "UNIT", "AGE", "STATUS"}}
	for _, r := range readings {
		value, age, status := string(r.Value), "-", r.StatusText
		json.Unmarshal(r.Value, &value) // takes the quotes off a string, and leaves all else
		if r.Age != nil {
			age = monitor.Age(*r.Age)
		}
		if r.Error != "" {
			status += ": " + r.Error
		}
		rows = append(rows, []string{r.DeviceName, r.Name, value, r.Unit, age, status})
	}
	return display.Table(a.out, rows)
}
