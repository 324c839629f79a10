package trackfile

import (
	"strings"
	"unicode"
)

// A layout is one way to give a position and its velocity. The first that a file has is used.
type layout struct{ position, velocity [3]string }

var (
	geodetic = layout{[3]string{"lat", "lon", "height"}, [3]string{"ve", "vn", "vu"}}
	local    = layout{[3]string{"x", "y", "z"}, [3]string{"vx", "vy", "vz"}}
	world    = layout{[3]string{"e", "f", "g"}, [3]string{"ve", "vf", "vg"}}
)

// columnName returns the usual name for a heading's word, or "" if it is not a column of ours.
func columnName(word string) string {
	switch word {
	case "time", "t", "seconds", "timestamp", "utc":
		return "time"
	case "lat", "latitude":
		return "lat"
	case "lon", "long", "lng", "longitude":
		return "lon"
	case "height", "h", "hae", "alt", "altitude":
		return "height"
	case "trackid", "track":
		return "track"
	case "x", "y", "z", "e", "f", "g", "vx", "vy", "vz", "ve", "vn", "vu", "vf", "vg", "mode", "quality":
		return word
	}
	return ""
}

// unitScale returns the factor from a column's unit to seconds, degrees or metres, or 0 if it has no such unit.
func unitScale(name, unit string) float64 {
	quantity := "length"
	switch {
	case unit == "":
		return 1
	case name == "time", name == "track", name == "mode", name == "quality":
		quantity = name
	case name == "lat", name == "lon":
		quantity = "angle"
	case name[0] == 'v':
		quantity = "speed"
	}
	switch quantity + " " + unit {
	case "time s", "time sec", "time seconds", "time utc", "angle deg", "angle degrees", "angle °",
		"length m", "length meters", "length metres", "speed m/s", "speed mps":
		return 1
	case "time ms":
		return 1e-3
	case "length km", "speed km/s":
		return 1e3
	case "length ft", "length feet", "speed ft/s", "speed fps":
		return 0.3048
	}
	return 0
}

// parseHeading reads "Height", "height (ft)" or "height_ft".
func parseHeading(cell string) (name, unit string) {
	cell = strings.ToLower(cell)
	if open := strings.IndexAny(cell, "(["); open >= 0 {
		cell, unit = cell[:open], strings.Trim(cell[open:], "()[] ")
	}
	words := strings.FieldsFunc(cell, func(r rune) bool { return r == '_' || r == '-' || r == '#' || unicode.IsSpace(r) })
	if name = columnName(strings.Join(words, "")); name != "" || len(words) != 2 || unit != "" {
		return name, unit
	}
	if name = columnName(words[0]); name != "" && unitScale(name, words[1]) != 0 {
		return name, words[1]
	}
	return "", ""
}
