package jdss

import (
	"context"
	"time"

	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/stack/jdssdm"
)

// Picture is the result of the call "jdss.picture".
type Picture struct {
	Objects []Object `json:"objects"`
}

// An Object is a current object, as one gateway reported it.
type Object struct {
	OID        string      `json:"oid"`
	Type       jdssdm.Kind `json:"type"`
	Element    string      `json:"element"`
	Name       string      `json:"name,omitempty"`
	Hostility  string      `json:"hostility,omitempty"`
	Overlay    string      `json:"overlay,omitempty"`
	Source     string      `json:"source"` // the GatewayID
	Own        bool        `json:"own"`
	AgeSeconds float64     `json:"age_seconds"`
	EndTime    time.Time   `json:"end_time,omitzero"`

	Latitude  *float64 `json:"latitude,omitempty"`
	Longitude *float64 `json:"longitude,omitempty"`
	Height    *float64 `json:"height_m,omitempty"` // above mean sea level
	Bearing   *float64 `json:"bearing_deg,omitempty"`
	Speed     *float64 `json:"speed_kmh,omitempty"`
	// Shape is "points", "line" or "polygon" for an object with several points.
	Shape  string       `json:"shape,omitempty"`
	Points [][2]float64 `json:"points,omitempty"` // longitude, then latitude
}

var shapeNames = [...]string{jdssdm.Points: "points", jdssdm.Line: "line", jdssdm.Polygon: "polygon"}

func (s *Service) pictureCall(context.Context, control.None) (Picture, error) {
	reports, self, err := s.Picture()
	objects := make([]Object, len(reports))
	for i := range reports {
		objects[i] = describe(&reports[i], self)
	}
	return Picture{objects}, coded(err)
}

func describe(r *jdssdm.Report, self string) Object {
	o := Object{
		OID: r.OID, Type: r.Kind, Element: r.Element, Name: r.Name, Hostility: r.Hostility, Overlay: r.Overlay,
		Source: r.Source, Own: r.Source == self, AgeSeconds: r.Age.Round(time.Millisecond).Seconds(), EndTime: r.End,
		Height: r.Height, Bearing: r.Bearing, Speed: r.Speed,
	}
	if len(r.Points) > 0 {
		o.Latitude, o.Longitude = &r.Points[0].Latitude, &r.Points[0].Longitude
	}
	if len(r.Points) > 1 {
		o.Shape = shapeNames[r.Shape]
		for _, p := range r.Points {
			o.Points = append(o.Points, [2]float64{p.Longitude, p.Latitude})
		}
	}
	return o
}
