// Package geoid gives the height of mean sea level above the WGS 84 ellipsoid,
// which lies between -107 m and 86 m.
//
// The data is the EGM96 model of NASA and the US National Geospatial-Intelligence
// Agency, which is in the public domain, thinned to 64 KiB.
package geoid

import (
	_ "embed"
	"math"
)

// grid has a byte for each whole degree: rows from the south pole, each from 180° west.
//
//go:embed egm96.bin
var grid string

const (
	rows, columns = 181, 360
	lowest, step  = -107.0, 0.76 // metres for a byte of 0, and for each count above
)

// Separation returns what to add to a height above mean sea level to get the
// height above the ellipsoid, in metres. It returns NaN for a place not on the earth.
func Separation(lat, lon float64) float64 {
	if !(math.Abs(lat) <= 90 && math.Abs(lon) <= 360) {
		return math.NaN()
	}
	y, x := lat+90, lon+180+360
	row, column := min(int(y), rows-2), int(x)
	along := func(row int) float64 {
		west, east := float64(grid[row*columns+column%columns]), float64(grid[row*columns+(column+1)%columns])
		return west + (east-west)*(x-float64(column))
	}
	south, north := along(row), along(row+1)
	return lowest + step*(south+(north-south)*(y-float64(row)))
}
