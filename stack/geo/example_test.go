package geo_test

import (
	"fmt"

	"github.com/fieldgate/fieldgate/stack/geo"
)

func ExampleENU() {
	pad := geo.ENU(geo.Geodetic{Lat: 32.94, Lon: -106.48, Height: 1200})
	target := geo.FromEFG(pad.ToWorld(geo.Vector{Y: 10000})) // 10 km north, on the tangent plane
	fmt.Printf("%.4f %.4f %.0f m\n", target.Lat, target.Lon, target.Height)
	// Output: 33.0302 -106.4800 1208 m
}
