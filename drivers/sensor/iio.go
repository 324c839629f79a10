package sensor

import (
	"slices"
	"strings"
)

var iioQuantities = map[string]quantity{
	"voltage":          {"V", 1e-3},
	"current":          {"A", 1e-3},
	"power":            {"W", 1e-3},
	"temp":             {"degC", 1e-3},
	"humidityrelative": {"%", 1e-3},
	"pressure":         {"kPa", 1},
	"accel":            {"m/s2", 1},
	"anglvel":          {"rad/s", 1},
	"angl":             {"rad", 1},
	"incli":            {"deg", 1},
	"magn":             {"G", 1},
	"illuminance":      {"lx", 1},
	"distance":         {"m", 1},
	"resistance":       {"ohm", 1},
}

// scanIIO prefers a channel's processed file, in_NAME_input, to in_NAME_raw.
func scanIIO(dir string) Chip {
	chip := Chip{Name: attribute(dir, "name"), Class: "iio"}
	processed := list(dir, "in_", "_input")
	for _, file := range processed {
		c, q := iioChannel(dir, file, "_input")
		c.Unit, c.Scale = q.unit, q.scale
		chip.Channels = append(chip.Channels, c)
	}
	for _, file := range list(dir, "in_", "_raw") {
		if !slices.Contains(processed, strings.TrimSuffix(file, "_raw")+"_input") {
			chip.Channels = append(chip.Channels, iioRaw(dir, file))
		}
	}
	return chip
}

func iioChannel(dir, file, suffix string) (Channel, quantity) {
	name := strings.TrimSuffix(strings.TrimPrefix(file, "in_"), suffix)
	q, known := iioQuantities[iioKind(name)]
	if !known {
		q.scale = 1
	}
	return Channel{Name: name, Label: attribute(dir, "in_"+name+"_label"), File: stablePath(dir, file), Scale: 1}, q
}

// iioKind returns "voltage" for voltage0, and "accel" for accel_x.
func iioKind(name string) string {
	kind, _, _ := strings.Cut(stem(name), "_")
	return kind
}

// iioRaw applies IIO's rule, (raw + offset) * scale. Either may be the channel's
// own or shared by its kind. With no scale the reading is a bare count.
func iioRaw(dir, file string) Channel {
	c, q := iioChannel(dir, file, "_raw")
	own, shared := "in_"+c.Name, "in_"+iioKind(c.Name)
	if strings.Contains(c.Name, "-") { // differential channels share among themselves
		shared += "-" + iioKind(c.Name)
	}
	if scale := number(dir, q.scale, own+"_scale", shared+"_scale", "in_scale", "scale"); scale != nil && *scale != 0 {
		c.Unit, c.Scale = q.unit, *scale
	}
	if offset := number(dir, c.Scale, own+"_offset", shared+"_offset", "in_offset", "offset"); offset != nil {
		c.Offset = *offset
	}
	return c
}
