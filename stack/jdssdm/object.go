package jdssdm

import (
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/fieldgate/fieldgate/stack/internal/xmlscan"
)

// An openObject is an element that will be an Object if it turns out to have an OID.
type openObject struct {
	Object
	depth     int
	isOverlay bool
	isUpdate  bool
	members   int // the index in Message.Objects of an overlay's first member
	latitude  *float64
	longitude *float64
}

func (p *parser) startInBody(t *xmlscan.Token, depth int) {
	if depth == objectDepth || depth == memberDepth && p.open[0].isOverlay {
		o := openObject{depth: depth, members: len(p.m.Objects), isUpdate: p.flag(t, "IsUpdate")}
		o.isOverlay = depth == objectDepth && p.m.Kind == Overlay
		o.Kind, o.Deleted, o.span.start = p.m.Kind, p.flag(t, "Deleted"), t.Start
		if a := t.Attr("", "EndDateTime"); a != nil {
			o.End = parseTime(string(xmlscan.TrimSpace(p.s.Value(a))))
		}
		if o.isOverlay && !o.isUpdate {
			p.m.wholes = append(p.m.wholes, updateFlag(t))
		}
		p.open = append(p.open, o)
		return
	}
	switch o := &p.open[len(p.open)-1]; string(t.Local) {
	case "PolygonArea":
		o.Shape = Polygon
	case "Line", "Line2PT", "CenterLine":
		o.Shape = max(o.Shape, Line)
	}
}

func updateFlag(t *xmlscan.Token) span {
	if a := t.Attr("", "IsUpdate"); a != nil {
		return span{a.Start, a.End}
	}
	afterName := t.Start + len("<") + len(t.Local)
	if len(t.Prefix) > 0 {
		afterName += len(t.Prefix) + len(":")
	}
	return span{afterName, afterName}
}

func (p *parser) endInBody(t *xmlscan.Token, depth int) {
	if o := p.open[len(p.open)-1]; o.depth == depth {
		p.open = p.open[:len(p.open)-1]
		if o.OID != "" {
			o.Element, o.span.end = string(t.Local[:min(len(t.Local), maxText)]), t.End
			p.keep(&o)
			return
		}
		if len(p.open) == 0 {
			return
		}
		// It was no member of the overlay, but one of its fields.
	}
	o := &p.open[len(p.open)-1]
	if depth == o.depth+1 {
		switch string(t.Local) {
		case "OID":
			o.OID = p.value()
		case "NameText", "MessageSubject":
			o.Name = p.value()
		case "HostilityStatusCode":
			o.Hostility = p.value()
		}
	}
	p.location(o, t.Local)
}

func (p *parser) keep(o *openObject) {
	if o.isOverlay {
		o.Group = o.OID
		for i := o.members; i < len(p.m.Objects); i++ {
			member := &p.m.Objects[i]
			member.Overlay, member.Group, member.Deleted = o.OID, o.OID, member.Deleted || o.Deleted
			if member.End.IsZero() || !o.End.IsZero() && o.End.Before(member.End) {
				member.End = o.End
			}
		}
		if !o.isUpdate || o.Deleted {
			p.m.Replaces = append(p.m.Replaces, o.OID)
		}
	}
	p.m.Objects = append(p.m.Objects, o.Object)
}

// location takes the element that is ending, if it is part of a point. Only
// the first point's height and motion are kept.
func (p *parser) location(o *openObject, name []byte) {
	switch string(name) {
	case "LatitudeCoordinate":
		o.latitude = p.number(90)
	case "LongitudeCoordinate":
		o.longitude = p.number(180)
	case "VerticalDistanceDimension":
		p.first(&o.Height)
	case "BearingAngle":
		p.first(&o.Bearing)
	case "SpeedRate":
		p.first(&o.Speed)
	case "GeographicPoint", "VertexPoint":
		o.latitude, o.longitude = nil, nil // half a point must not pair with the next
	}
	if o.latitude != nil && o.longitude != nil {
		if len(o.Points) < MaxPoints {
			o.Points = append(o.Points, Point{*o.latitude, *o.longitude})
		}
		o.latitude, o.longitude = nil, nil
	}
}

func (p *parser) first(field **float64) {
	if *field == nil {
		*field = p.number(math.MaxFloat32)
	}
}

// number returns the text as a number from -limit to limit, or nil.
func (p *parser) number(limit float64) *float64 {
	x, err := strconv.ParseFloat(p.value(), 64)
	if err != nil || !(math.Abs(x) <= limit) {
		return nil
	}
	return &x
}

func (p *parser) flag(t *xmlscan.Token, name string) bool {
	a := t.Attr("", name)
	if a == nil {
		return false
	}
	value := string(xmlscan.TrimSpace(p.s.Value(a)))
	return value == "1" || strings.EqualFold(value, "true")
}

// parseTime returns the zero time for text that is no time.
func parseTime(text string) time.Time {
	t, err := time.Parse("20060102150405", text) // which also takes a fraction
	if err != nil {
		t, _ = time.Parse(time.RFC3339, text)
	}
	return t
}
