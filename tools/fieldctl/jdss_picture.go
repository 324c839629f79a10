package main

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/service/jdss"
	"github.com/fieldgate/fieldgate/tools/internal/display"
)

type jdssPictureCmd struct {
	GeoJSON bool `help:"Print a GeoJSON FeatureCollection." name:"geojson"`
}

func (c *jdssPictureCmd) Run(a *app) error {
	picture, err := callWithin[jdss.Picture](a, bulkTimeout, "jdss.picture", control.None{})
	switch {
	case err != nil:
		return err
	case c.GeoJSON:
		return printJSON(a, pictureFeatures(picture))
	case a.JSON:
		return printJSON(a, picture)
	}
	rows := [][]string{{"TYPE", "ELEMENT", "NAME", "POSITION", "AGE", "SOURCE", "OID"}}
	for _, o := range picture.Objects {
		position, source := "", o.Source
		if o.Latitude != nil && o.Longitude != nil {
			position = fmt.Sprintf("%.6f %.6f", *o.Latitude, *o.Longitude)
		}
		if o.Own {
			source = "own"
		}
		age := time.Duration(o.AgeSeconds) * time.Second
		rows = append(rows, []string{strings.TrimSuffix(string(o.Type), "Msg"), o.Element, o.Name, position, age.String(), source, o.OID})
	}
	return display.Table(a.out, rows)
}

type objectCollection struct {
	Type     string          `json:"type"`
	Features []objectFeature `json:"features"`
}

type objectFeature struct {
	Type       string          `json:"type"`
	Geometry   *objectGeometry `json:"geometry"`
	Properties jdss.Object     `json:"properties"`
}

type objectGeometry struct {
	Type        string          `json:"type"`
	Coordinates json.RawMessage `json:"coordinates"`
}

func pictureFeatures(picture jdss.Picture) objectCollection {
	features := make([]objectFeature, len(picture.Objects))
	for i, o := range picture.Objects {
		geometry := geometryOf(o)
		o.Shape, o.Points = "", nil
		features[i] = objectFeature{"Feature", geometry, o}
	}
	return objectCollection{"FeatureCollection", features}
}

// geometryOf leaves the height in the properties: GeoJSON's is above the ellipsoid, and JDSSDM's is not.
func geometryOf(o jdss.Object) *objectGeometry {
	switch points := o.Points; {
	case o.Latitude == nil || o.Longitude == nil:
		return nil
	case len(points) < 2:
		return &objectGeometry{"Point", control.JSON([2]float64{*o.Longitude, *o.Latitude})}
	case o.Shape == "points":
		return &objectGeometry{"MultiPoint", control.JSON(points)}
	case o.Shape == "polygon":
		if points[0] != points[len(points)-1] {
			points = append(points, points[0])
		}
		if len(points) >= 4 {
			return &objectGeometry{"Polygon", control.JSON([][][2]float64{counterClockwise(points)})}
		}
	}
	return &objectGeometry{"LineString", control.JSON(o.Points)}
}

// counterClockwise turns a closed ring the way that RFC 7946 asks.
func counterClockwise(ring [][2]float64) [][2]float64 {
	area := 0.0
	for i, p := range ring[1:] {
		area += ring[i][0]*p[1] - p[0]*ring[i][1]
	}
	if area < 0 {
		slices.Reverse(ring)
	}
	return ring
}
