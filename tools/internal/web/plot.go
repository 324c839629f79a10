package web

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/fieldgate/fieldgate/firmware/service/jdss"
)

// The plot's area in SVG units, and how many objects get a label beside them.
const (
	plotWidth, plotHeight = 600.0, 330.0
	maxLabels             = 40
)

// A plot is the picture on a grid of latitude and longitude, with the same scale both ways at its middle.
type plot struct {
	Marks                []mark
	Meridians, Parallels []gridLine
}

type mark struct {
	X, Y         float64
	Class        string // "own", "friend", "hostile" or "other"
	Label, Title string
	Outline      string // SVG path data, for a line or a polygon
}

type gridLine struct {
	At    float64
	Label string
}

// A frame maps degrees to the plot.
type frame struct {
	lon, lat       float64 // at the middle
	perLon, perLat float64 // units a degree
}

// east returns how far lon lies east of another longitude, the short way round.
func east(lon, of float64) float64 { return math.Remainder(lon-of, 360) }

func (f frame) place(lon, lat float64) (x, y float64) {
	return math.Round(plotWidth/2 + east(lon, f.lon)*f.perLon), math.Round(plotHeight/2 - (lat-f.lat)*f.perLat)
}

func pointsOf(o jdss.Object) [][2]float64 {
	if len(o.Points) == 0 && o.Latitude != nil && o.Longitude != nil {
		return [][2]float64{{*o.Longitude, *o.Latitude}}
	}
	return o.Points
}

func fit(points [][2]float64) frame {
	const margin, smallest = 1.25, 0.002 // the least that is shown is some 200 m
	origin := points[0][0]
	left, right, south, north := 0.0, 0.0, 90.0, -90.0
	for _, p := range points {
		left, right = min(left, east(p[0], origin)), max(right, east(p[0], origin))
		south, north = min(south, p[1]), max(north, p[1])
	}
	f := frame{lon: origin + (left+right)/2, lat: (south + north) / 2}
	squeeze := max(math.Cos(f.lat*math.Pi/180), 0.05)
	f.perLat = min(plotHeight/max(north-south, smallest), plotWidth/max((right-left)*squeeze, smallest)) / margin
	f.perLon = f.perLat * squeeze
	return f
}

// grid returns round values within half a span of middle, and how many decimals they need.
func grid(middle, span float64) (values []float64, decimals int) {
	power := math.Floor(math.Log10(span / 3))
	step := math.Pow(10, power)
	for _, factor := range []float64{2, 2.5} {
		if span/step > 7 {
			step *= factor
		}
	}
	for n := math.Ceil((middle - span/2) / step); n*step <= middle+span/2; n++ {
		values = append(values, n*step)
	}
	return values, int(max(0, -power))
}

func newPlot(objects []jdss.Object) *plot {
	var all [][2]float64
	for _, o := range objects {
		all = append(all, pointsOf(o)...)
	}
	if len(all) == 0 {
		return nil
	}
	f, p := fit(all), new(plot)
	values, decimals := grid(f.lon, min(plotWidth/f.perLon, 359))
	for _, lon := range values {
		x, _ := f.place(lon, 0)
		p.Meridians = append(p.Meridians, gridLine{x, strconv.FormatFloat(east(lon, 0), 'f', decimals, 64)})
	}
	values, decimals = grid(f.lat, plotHeight/f.perLat)
	for _, lat := range values {
		if _, y := f.place(0, lat); math.Abs(lat) <= 90 {
			p.Parallels = append(p.Parallels, gridLine{y, strconv.FormatFloat(lat, 'f', decimals, 64)})
		}
	}
	for _, own := range []bool{true, false} { // our own have first claim to a label
		for _, o := range objects {
			if points := pointsOf(o); len(points) > 0 && o.Own == own {
				p.add(f.mark(o, points), o.Name)
			}
		}
	}
	slices.Reverse(p.Marks) // and are drawn on top
	return p
}

// add labels a mark unless the plot is crowded there.
func (p *plot) add(m mark, name string) {
	const width, height = 70, 12
	labels := 0
	for _, other := range p.Marks {
		if other.Label == "" {
			continue
		}
		if labels++; labels == maxLabels || math.Abs(other.X-m.X) < width && math.Abs(other.Y-m.Y) < height {
			name = ""
			break
		}
	}
	m.Label = fmt.Sprintf("%.24s", name)
	p.Marks = append(p.Marks, m)
}

var hostilities = map[string]string{"FR": "friend", "AFR": "friend", "HO": "hostile", "AHO": "hostile", "SUSPCT": "hostile"}

func (f frame) mark(o jdss.Object, points [][2]float64) mark {
	m := mark{Class: cmp.Or(hostilities[o.Hostility], "other")}
	if o.Own && m.Class == "friend" {
		m.Class = "own"
	}
	m.X, m.Y = f.place(points[0][0], points[0][1])
	m.Title = fmt.Sprintf("%s\n%s, %.0f s old\n%.6f %.6f", cmp.Or(o.Name, o.OID), o.Element, o.AgeSeconds, points[0][1], points[0][0])
	if o.Shape == "line" || o.Shape == "polygon" {
		var corners []string
		for _, p := range points {
			x, y := f.place(p[0], p[1])
			corners = append(corners, fmt.Sprint(x, y))
		}
		if m.Outline = "M" + strings.Join(corners, "L"); o.Shape == "polygon" {
			m.Outline += "Z"
		}
	}
	return m
}
