package main

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/fieldgate/fieldgate/drivers/sensor"
	mibservice "github.com/fieldgate/fieldgate/firmware/service/mib"
	"github.com/fieldgate/fieldgate/tools/internal/launch"
	"github.com/fieldgate/fieldgate/tools/internal/monitor"
)

func init() { demos["antenna"] = demoAntenna }

const antennaTables = `
[mib]
interface = %q
group = "%v"
listen = "127.0.0.1:0"
antenna = 7
set_from = "127.0.0.1"

[[mib.device]]
id = 2
name = "dish"
point = [
  { id = 1, name = "heater", unit = "%%", file = "heater", writable = true, min = 0, max = 100, alarm_high = 80 },
]

[[mib.device]]
id = 1
name = "host"
`

// hostPoints are readings that any Linux machine has, even one with no sensor.
var hostPoints = []struct{ file, keys string }{
	{"/proc/loadavg", `name = "load", count = 3, description = "Over 1, 5 and 15 minutes"`},
	{"/proc/meminfo", `name = "memory_available", key = "MemAvailable", type = "integer", scale = 0.0009765625, unit = "MiB", alarm_low = 64`},
	{"/proc/uptime", `name = "uptime", unit = "s"`},
	{"/proc/sys/fs/file-nr", `name = "open_files", type = "float", samples = 4`},
	{"/proc/sys/kernel/osrelease", `name = "kernel", type = "string"`},
}

func antennaConfig(group netip.AddrPort) string {
	var points []string
	for i, p := range hostPoints {
		if _, err := os.Stat(p.file); err == nil {
			points = append(points, fmt.Sprintf(`{ id = %d, file = %q, %s, attention = ["screen", "archive"] }`, i+1, p.file, p.keys))
		}
	}
	return fmt.Sprintf(antennaTables, launch.Loopback(), group) +
		"point = [\n" + strings.Join(points, ",\n") + "\n]\n" + monitor.SensorConfig(sensor.Scan("/sys"), 10)
}

// demoAntenna runs a node that sends this machine's readings, and shows them as a listener hears them.
func demoAntenna(ctx context.Context, s *stage) error {
	group := netip.MustParseAddrPort(mibservice.DefaultGroup).Addr()
	l, err := monitor.Listen(monitor.Options{Group: netip.AddrPortFrom(group, 0), Interface: launch.Loopback()})
	if err != nil {
		return err
	}
	defer l.Close()
	if err := os.WriteFile(filepath.Join(s.dir, "heater"), []byte("20\n"), 0o600); err != nil {
		return err
	}
	to := netip.AddrPortFrom(group, l.Port())
	n, err := s.start("antenna", antennaConfig(to))
	if err != nil {
		return err
	}

	screen := mibScreen(s.out)
	screen.Footer = []string{"", "In another terminal:",
		fmt.Sprintf("  %s --to unix:%s mib describe", os.Args[0], n.Socket),
		fmt.Sprintf("  %s --to unix:%s mib set dish heater 90", os.Args[0], n.Socket),
		fmt.Sprintf("  %s mib listen -i %s --group %v --csv", os.Args[0], launch.Loopback(), to),
	}
	fmt.Fprintln(s.out, strings.Join(screen.Footer[1:], "\n")+"\n")
	var table monitor.Table
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	stop := mibDraw(screen, &table, l, time.Second, cancel)
	err = l.Run(ctx, &table)
	if err = errors.Join(err, stop()); err == nil && !slices.ContainsFunc(table.Rows(), func(r monitor.Row) bool { return r.Description != nil && r.Status.Current() }) {
		err = errors.New("no named reading was heard")
	}
	return err
}
