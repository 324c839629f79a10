package ownforce

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"time"

	"github.com/fieldgate/fieldgate/stack/internal/xmlscan"
	"github.com/fieldgate/fieldgate/stack/jdssdm"
)

// maxID is the most bytes in an identifier. A UUID has 36.
const maxID = 256

// The depths of a message's parts.
const (
	headerDepth = 2 + iota
	entityDepth
	fieldDepth
	partDepth // of an entity's type or point
)

type decoder struct {
	s        xmlscan.Scanner
	m        *Message
	text     []byte
	inBody   bool
	reported time.Time // of the body
	entity   *Entity
	point    *Position // while one is open
}

// Decode reads a message in UTF-8. It does not validate: it skips unknown
// elements, entities with no OID and positions that are not on the earth.
// Kind is left empty for the kinds that this package does not read.
func (m *Message) Decode(b []byte) error {
	*m = Message{}
	d := decoder{m: m, s: xmlscan.Scanner{MaxDepth: jdssdm.MaxDepth}}
	for d.s.Reset(b); ; {
		t, err := d.s.Next()
		switch {
		case err == io.EOF:
			return nil
		case err != nil:
			return err
		case len(m.Entities)+len(m.Recipients) > jdssdm.MaxObjects:
			return fmt.Errorf("the message has more than %d entities and recipients", jdssdm.MaxObjects)
		case t.Kind == xmlscan.Text:
			d.text = t.AppendText(d.text)
		case t.Kind == xmlscan.StartElement && d.s.Depth() == 1:
			if string(t.Local) != "JDSSDMMessage" || !jdssdm.IsNamespace(t.Space) {
				return jdssdm.ErrNotMessage
			}
		case t.Kind == xmlscan.StartElement:
			d.text = d.text[:0]
			d.start(t)
		case t.Kind == xmlscan.EndElement:
			d.end(t.Local)
		}
	}
}

func (d *decoder) start(t *xmlscan.Token) {
	switch depth := d.s.Depth(); {
	case depth == headerDepth:
		switch kind := jdssdm.Kind(t.Local); kind {
		case jdssdm.Presence, jdssdm.Identification, jdssdm.GenInfo, jdssdm.Receipt:
			if d.inBody = d.m.Kind == ""; d.inBody {
				d.m.Kind, d.reported = kind, d.time(t, "ReportingDatetime", d.m.Time)
			}
		default:
			d.inBody = false
		}
	case depth == entityDepth && d.inBody:
		if class, ok := ClassOf(string(t.Local)); ok {
			d.entity = &Entity{Identity: Identity{Class: class}, End: d.time(t, "EndDateTime", time.Time{})}
			if a := t.Attr("", "Deleted"); a != nil {
				d.entity.Deleted = isTrue(d.s.Value(a))
			}
		}
	case depth == fieldDepth && d.entity != nil && string(t.Local) == "GeographicPoint":
		d.point = new(At(d.time(t, "ReportingDatetime", d.reported), math.NaN(), math.NaN()))
	}
}

func (d *decoder) end(name []byte) {
	switch depth, e := d.s.Depth(), d.entity; {
	case depth == headerDepth:
		d.header(name)
	case depth == entityDepth && e != nil:
		if d.entity = nil; e.OID != "" {
			d.m.Entities = append(d.m.Entities, *e)
		}
	case depth == partDepth && d.point != nil:
		d.coordinate(name)
	case e != nil:
		d.field(depth, name)
	case !d.inBody:
	case string(name) == "MessageSubject":
		d.m.Subject = string(d.text)
	case string(name) == "MessageBody":
		d.m.Body = string(d.text)
	case string(name) == "ReceiptMsg":
		d.m.Busy = d.token() == busyCode
	}
}

func (d *decoder) header(name []byte) {
	switch m := d.m; string(name) {
	case "Id":
		m.ID = d.token()
	case "Datetime":
		m.Time = parseTime(d.text, time.Time{})
	case "Originator":
		m.Originator = d.token()
	case "OriginatorCountryCode":
		m.Country = d.token()
	case "Recipient":
		m.Recipients = append(m.Recipients, d.token())
	case "ReplyTo":
		m.ReplyTo = d.token()
	case "RequestAck":
		m.AskReceipt = d.token() == receiptCode
	}
}

func (d *decoder) field(depth int, name []byte) {
	e := d.entity
	switch {
	case depth == partDepth && string(name) == "NameText":
		e.TypeName = Shorten(string(d.text))
	case depth == partDepth && string(name) == "ArmCategoryCode":
		e.Arm = d.token()
	case depth != fieldDepth:
	case string(name) == "OID":
		e.OID = d.token()
	case string(name) == "NameText":
		e.Name = Shorten(string(d.text))
	case string(name) == "HostilityStatusCode":
		e.Hostility = d.token()
	case string(name) == "WeaponType":
		e.Weapon = true
	case string(name) == "IsAddressable":
		e.Addressable = isTrue(d.text)
	case d.point != nil:
		if d.point.Valid() {
			e.Position = d.point
		}
		d.point = nil
	}
}

func (d *decoder) coordinate(name []byte) {
	x, err := strconv.ParseFloat(d.token(), 64)
	if err != nil || !(math.Abs(x) < 1e9) {
		return
	}
	switch p := d.point; string(name) {
	case "LatitudeCoordinate":
		p.Lat = x
	case "LongitudeCoordinate":
		p.Lon = x
	case "VerticalDistanceDimension":
		p.Height = x
	case "VerticalAccuracyDimension":
		p.VerticalError = x
	case "HorizontalAccuracyDimension":
		p.HorizontalError = x
	case "BearingAngle":
		p.Bearing = x
	case "InclinationAngle":
		p.Climb = math.Remainder(x, 360)
	case "SpeedRate":
		p.Speed = x
	}
}

// token returns the element's text as an identifier or a code, or "" if it is too long to be one.
func (d *decoder) token() string {
	if text := xmlscan.TrimSpace(d.text); len(text) <= maxID {
		return string(text)
	}
	return ""
}

func (d *decoder) time(t *xmlscan.Token, attribute string, otherwise time.Time) time.Time {
	if a := t.Attr("", attribute); a != nil {
		return parseTime(d.s.Value(a), otherwise)
	}
	return otherwise
}

func parseTime(text []byte, otherwise time.Time) time.Time {
	if t, err := time.Parse("20060102150405", string(xmlscan.TrimSpace(text))); err == nil { // which also takes a fraction
		return t
	}
	return otherwise
}

func isTrue(text []byte) bool {
	text = xmlscan.TrimSpace(text)
	return string(text) == "true" || string(text) == "1"
}
