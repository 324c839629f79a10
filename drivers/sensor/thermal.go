package sensor

import (
	"path/filepath"
	"strings"
)

func scanThermal(dir string) Chip {
	chip := Chip{Name: attribute(dir, "type"), Class: "thermal"}
	if len(list(dir, "temp", "temp")) == 0 {
		return chip
	}
	c := Channel{Name: "temp", File: filepath.Join(dir, "temp"), Unit: "degC", Scale: 1e-3}
	for _, file := range list(dir, "trip_point_", "_type") {
		if kind := attribute(dir, file); kind != "hot" && kind != "critical" {
			continue
		}
		trip := number(dir, c.Scale, strings.TrimSuffix(file, "type")+"temp")
		if trip != nil && *trip > 0 && (c.High == nil || *trip < *c.High) {
			c.High = trip
		}
	}
	chip.Channels = []Channel{c}
	return chip
}
