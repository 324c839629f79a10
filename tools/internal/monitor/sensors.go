package monitor

import (
	"cmp"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/fieldgate/fieldgate/drivers/sensor"
	"github.com/fieldgate/fieldgate/tools/internal/display"
)

// SensorConfig returns a [[mib.device]] table for each chip, numbered from firstID.
func SensorConfig(chips []sensor.Chip, firstID uint16) string {
	var out strings.Builder
	devices := nameSet{}
	for i, chip := range chips {
		fmt.Fprintf(&out, "\n[[mib.device]]\nid = %d\nname = %s\n", int(firstID)+i, quote(devices.add(chip.Name)))
		points := nameSet{}
		for j, c := range chip.Channels {
			fmt.Fprintf(&out, "\n[[mib.device.point]]\nid = %d\nname = %s\n", j+1, quote(points.add(cmp.Or(c.Label, c.Name))))
			writeChannel(&out, c)
		}
	}
	return out.String()
}

func writeChannel(out *strings.Builder, c sensor.Channel) {
	fmt.Fprintf(out, "type = \"double\"\nfile = %s\n", quote(c.File))
	if c.Unit != "" {
		fmt.Fprintf(out, "unit = %s\n", quote(c.Unit))
	}
	if c.Scale != 1 {
		fmt.Fprintf(out, "scale = %v\n", c.Scale)
	}
	if c.Offset != 0 {
		fmt.Fprintf(out, "offset = %v\n", c.Offset)
	}
	if c.Low != nil {
		fmt.Fprintf(out, "alarm_low = %v\n", *c.Low)
	}
	if c.High != nil {
		fmt.Fprintf(out, "alarm_high = %v\n", *c.High)
	}
	out.WriteString("periods = { screen = \"1s\", archive = \"1m\" }\n")
}

// quote writes a TOML string, whose escapes include all of JSON's that Go writes.
func quote(text string) string {
	quoted, _ := json.Marshal(text)
	return display.JSON(string(quoted))
}

// A nameSet turns labels into names that are distinct and easy to type.
type nameSet map[string]bool

func (taken nameSet) add(label string) string {
	words := strings.FieldsFunc(strings.ToLower(label), func(r rune) bool { return (r < 'a' || r > 'z') && (r < '0' || r > '9') })
	base := strings.Join(words, "_")
	if base = base[:min(len(base), 48)]; strings.Trim(base, "0123456789") == "" {
		base = "sensor" + base
	}
	name := base
	for n := 2; taken[name]; n++ {
		name = fmt.Sprintf("%s_%d", base, n)
	}
	taken[name] = true
	return name
}
