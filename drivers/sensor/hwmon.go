package sensor

import "strings"

var hwmonQuantities = map[string]quantity{
	"temp":     {"degC", 1e-3},
	"in":       {"V", 1e-3},
	"curr":     {"A", 1e-3},
	"power":    {"W", 1e-6},
	"energy":   {"J", 1e-6},
	"humidity": {"%", 1e-3},
	"fan":      {"rpm", 1},
	"freq":     {"Hz", 1},
}

func scanHwmon(dir string) Chip {
	chip := Chip{Name: attribute(dir, "name"), Class: "hwmon"}
	// Some power meters offer only an average.
	for _, file := range append(list(dir, "", "_input"), list(dir, "power", "_average")...) {
		name, item, _ := strings.Cut(file, "_")
		q, known := hwmonQuantities[stem(name)]
		if !known || item != "input" && item != "average" {
			continue
		}
		c := Channel{
			Name:  strings.TrimSuffix(file, "_input"),
			Label: attribute(dir, name+"_label"),
			File:  stablePath(dir, file),
			Unit:  q.unit,
			Scale: q.scale,
			Low:   number(dir, q.scale, name+"_min", name+"_lcrit"),
			High:  number(dir, q.scale, name+"_max", name+"_crit"),
		}
		// Chips whose limits were never programmed report zeros.
		if c.High != nil && (*c.High == 0 || c.Low != nil && *c.Low >= *c.High) {
			c.Low, c.High = nil, nil
		}
		chip.Channels = append(chip.Channels, c)
	}
	return chip
}
