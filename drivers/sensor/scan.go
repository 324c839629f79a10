package sensor

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// A Chip is one device that has sensors.
type Chip struct {
	Name     string    `json:"name"`
	Class    string    `json:"class"` // "hwmon", "iio" or "thermal"
	Channels []Channel `json:"channels"`
}

// A Channel is one sensor. Its value, in Unit, is the file's number times Scale
// plus Offset.
type Channel struct {
	Name   string   `json:"name"`
	Label  string   `json:"label,omitempty"`
	File   string   `json:"file"` // a path or pattern for NewFile
	Unit   string   `json:"unit,omitempty"`
	Scale  float64  `json:"scale"`
	Offset float64  `json:"offset"`
	Low    *float64 `json:"low,omitempty"` // the hardware's own limits
	High   *float64 `json:"high,omitempty"`
}

// A quantity converts one kind of the kernel's readings.
type quantity struct {
	unit  string
	scale float64
}

// Scan lists the sensors under a sysfs mount, usually "/sys". It reads their
// names, scales and limits, but takes no measurement.
func Scan(sysfs string) []Chip {
	var chips []Chip
	for _, class := range []struct {
		dir, prefix string
		scan        func(dir string) Chip
	}{
		{"class/hwmon", "hwmon", scanHwmon},
		{"bus/iio/devices", "iio:device", scanIIO},
		{"class/thermal", "thermal_zone", scanThermal},
	} {
		parent := filepath.Join(sysfs, class.dir)
		for _, name := range list(parent, class.prefix, "") {
			if chip := class.scan(filepath.Join(parent, name)); len(chip.Channels) > 0 {
				chip.Name = cmp.Or(chip.Name, name)
				chips = append(chips, chip)
			}
		}
	}
	return chips
}

// list returns the matching names in dir, with temp2 before temp10.
func list(dir, prefix, suffix string) []string {
	entries, _ := os.ReadDir(dir) // a kernel without the class has no such folder
	var names []string
	for _, e := range entries {
		if strings.HasPrefix(e.Name(), prefix) && strings.HasSuffix(e.Name(), suffix) {
			names = append(names, e.Name())
		}
	}
	slices.SortStableFunc(names, func(a, b string) int {
		return cmp.Or(strings.Compare(stem(a), stem(b)), len(a)-len(b))
	})
	return names
}

// stem returns what comes before the first digit.
func stem(name string) string {
	if i := strings.IndexAny(name, "0123456789"); i >= 0 {
		return name[:i]
	}
	return name
}

// stablePath names a file of the device in dir by where the device is attached,
// with a pattern in place of its number, which can change from boot to boot.
func stablePath(dir, file string) string {
	plain := filepath.Join(dir, file)
	target, err := filepath.EvalSymlinks(dir)
	if err != nil || target == dir {
		return plain
	}
	pattern := filepath.Join(strings.TrimRight(target, "0123456789")+"*", file)
	if matches, _ := filepath.Glob(pattern); len(matches) != 1 {
		return plain
	}
	return pattern
}

func attribute(dir, name string) string {
	text, _ := NewFile(filepath.Join(dir, name)).Read() // most attributes are optional
	return strings.TrimSpace(string(text))
}

// number returns the first of the named attributes that holds a number, times scale.
func number(dir string, scale float64, names ...string) *float64 {
	for _, name := range names {
		if v, err := strconv.ParseFloat(attribute(dir, name), 64); err == nil && v-v == 0 {
			return new(tidy(v * scale))
		}
	}
	return nil
}

// tidy drops the noise that binary arithmetic leaves in a product of decimals.
func tidy(v float64) float64 {
	v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'g', 14, 64), 64)
	return v
}
