package mib

import (
	"fmt"
	"strings"
	"testing"
)

func TestConfigMistakesNameTheKeyAndTheFix(t *testing.T) {
	point := func(keys string) string { return withPoints("", `id = 1, name = "p", `+keys) }
	for _, c := range [][2]string{
		{"[mib]", "a.toml:1: mib.antenna is missing"},
		{"[mib]\nantenna = 1\ngroup = ':9'", "a.toml:3: mib.group 0.0.0.0:9 is nowhere"},
		{"[mib]\nantenna = 1\nlisten = ':46780'", "has the port that records go to"},
		{"[mib]\nantenna = 1\nset_from = 'any'", "is not an IPv4 address or network"},
		{"[mib]\nantenna = 1\ndevice = [{id = 1}, {id = 1}]", "another device's ID"},
		{withPoints("", `id = 1, name = "a"`, `id = 1, name = "b"`), "a.toml:8: mib.device.point.id 1 is also the ID of a"},
		{withPoints("", `id = 1, name = "a"`, `id = 2, name = "a"`), "also the name of point 1"},
		{withPoints("", `id = 1, name = "12"`), "not a digit"},
		{point(`unit = "°C"`), "write degC"},
		{point(`type = "array"`), "type"},
		{point(`scale = 0`), "must not be 0"},
		{point(`type = "string", scale = 2`), "takes no scale"},
		{point(`alarm_low = 2, alarm_high = 1`), "is above alarm_high"},
		{point(`count = 129`), "use 1 to 128 values of type double"},
		{point(`period = "1ms"`), "is outside"},
		{point(`attention = []`), "is empty"},
		{point(`attention = ["screen", "Screen"]`), "twice"},
		{point(`periods = { scren = "1s" }`), `is not "screen"`},
		{point(`period = "1s", periods = { screen = "1s" }`), "takes the place of"},
		{point(`field = 2`), "file is needed by"},
		{point(`file = "f", max_age = "1s"`), "only to a pushed point"},
		{point(`file = "f", read_time = "1s"`), "must be shorter"},
		{point(`file = "f", samples = 3`), "does not divide every period"},
		{point(`file = "f", samples = 125`), "the least is 10ms"},
		{point(`file = "f", samples = 128, period = "128s"`), "use up to 127"},
		{point(`file = "f", samples = 2, type = "short"`), "float or double"},
		{point(`file = "f", max = 3`), "for alarms use"},
		{point(`file = "f", writable = true, min = 0`), "needs min and max"},
		{point(`file = "f", writable = true, min = 2, max = 1`), "is above max"},
		{point(`file = "f", writable = true, type = "string"`), "needs choices"},
		{point(`file = "f", writable = true, type = "boolean", field = 2`), "only this value"},
		{point(`file = "f", writable = true, type = "string", choices = [` + strings.Repeat(`"0123456789",`, 99) + `]`), "do not fit"},
	} {
		if _, err := tryBench(t, "absent", c[0]); err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%.200s\ngot %v, want %q", c[0], err, c[1])
		}
	}
}

func TestPointLimit(t *testing.T) {
	var points []string
	for id := range maxPoints + 1 {
		points = append(points, fmt.Sprintf(`id = %d, name = "p%d"`, id, id))
	}
	if _, err := tryBench(t, "absent", withPoints("", points[1:]...)); err != nil {
		t.Error(err)
	}
	if _, err := tryBench(t, "absent", withPoints("", points...)); err == nil || !strings.Contains(err.Error(), "past its limit") {
		t.Errorf("one point too many: %v", err)
	}
}
