package main

import (
	"fmt"
	"io"

	"github.com/fieldgate/fieldgate/drivers/sensor"
	"github.com/fieldgate/fieldgate/firmware/control"
	mibservice "github.com/fieldgate/fieldgate/firmware/service/mib"
	"github.com/fieldgate/fieldgate/tools/internal/monitor"
)

type mibScanCmd struct {
	Sysfs   string `default:"/sys" help:"Where this machine's sysfs is mounted." placeholder:"DIR"`
	FirstID uint16 `default:"10" help:"The ID of the first device."`
}

func (c *mibScanCmd) Run(a *app) error {
	var found mibservice.Chips
	if a.To == "" {
		found.Chips = sensor.Scan(c.Sysfs)
	} else {
		var err error
		if found, err = call[mibservice.Chips](a, "sensors", control.None{}); err != nil {
			return err
		}
	}
	if len(found.Chips) == 0 {
		fmt.Fprintln(a.log, "no hwmon, IIO or thermal sensor found: is its driver loaded? Any file that holds a value can still be a point.")
	}
	if !a.JSON {
		_, err := io.WriteString(a.out, monitor.SensorConfig(found.Chips, c.FirstID))
		return err
	}
	for _, chip := range found.Chips {
		if err := printJSON(a, chip); err != nil {
			return err
		}
	}
	return nil
}
