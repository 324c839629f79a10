package ownforce

import (
	"cmp"
	"errors"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/fieldgate/fieldgate/stack/internal/xmlscan"
	"github.com/fieldgate/fieldgate/stack/jdssdm"
)

// MaxName is the most characters in a name or a subject.
const MaxName = 100

// Errors of Append.
var (
	ErrKind     = errors.New("the message is not a Presence, Identification, GenInfo or Receipt")
	ErrPosition = errors.New("an entity of the Presence has no position on the earth")
)

// Append adds m to dst as an XML document.
func (m *Message) Append(dst []byte) ([]byte, error) {
	b := xml(dst).raw(`<JDSSDMMessage xmlns="`+jdssdm.Namespace11+`">`).leaf("Id", m.ID)
	b = b.open("Datetime").time(m.Time).close("Datetime").leaf("Originator", m.Originator).leaf("OriginatorCountryCode", cmp.Or(m.Country, noCountry))
	for _, oid := range m.Recipients {
		b = b.leaf("Recipient", oid)
	}
	if m.ReplyTo != "" {
		b = b.leaf("ReplyTo", m.ReplyTo)
	}
	if m.AskReceipt {
		b = b.leaf("RequestAck", receiptCode)
	}
	switch b = b.open(string(m.Kind)); m.Kind {
	case jdssdm.Presence, jdssdm.Identification:
		for class := range classElements {
			for i := range m.Entities {
				switch e := &m.Entities[i]; {
				case e.Class != Class(class):
				case m.Kind == jdssdm.Identification:
					b = e.appendIdentity(b)
				case e.Position == nil || !e.Position.Valid():
					return dst, ErrPosition
				default:
					b = e.Position.append(b.open(classElements[class]).leaf("OID", e.OID), m.Time).close(classElements[class])
				}
			}
		}
	case jdssdm.GenInfo: // a second copy of the ID costs next to nothing once compressed
		b = b.open("TextItem").leaf("OID", m.ID).name("MessageSubject", m.Subject).leaf("MessageBody", m.Body).close("TextItem")
	case jdssdm.Receipt:
		code := receiptCode
		if m.Busy {
			code = busyCode
		}
		b = b.leaf("ReceiptMsg", code)
	default:
		return dst, ErrKind
	}
	return b.close(string(m.Kind)).close("JDSSDMMessage"), nil
}

const receiptCode, busyCode = "RECEIPT_NOTIFICATION", "RECIPIENT_BUSY"

// appendIdentity gives the type the entity's own OID, as fielded systems do.
func (e *Entity) appendIdentity(b xml) xml {
	if b = b.raw("<").raw(classElements[e.Class]); e.Deleted {
		b = b.raw(` Deleted="true"`)
	}
	kind := [...]string{Unit: "UnitType", Post: "MilitaryPostType", Materiel: "VehicleType"}[e.Class]
	b = b.raw(">").leaf("OID", e.OID).name("NameText", e.Name).leaf("HostilityStatusCode", "FR")
	b = b.open(kind).leaf("OID", e.OID).name("NameText", e.TypeName)
	if e.Class == Unit {
		b = b.leaf("CommandFunctionIndicatorCode", "NO").leaf("ServiceCode", "NOS").leaf("CategoryCode", "NKN")
		b = b.leaf("ArmCategoryCode", cmp.Or(e.Arm, "NOS")).leaf("SizeCode", "NOS").close(kind).name("FormalAbbreviatedNameText", e.Name)
	} else {
		b = b.leaf("CategoryCode", "NOS").close(kind)
	}
	if e.Addressable {
		b = b.leaf("IsAddressable", "true")
	}
	return b.close(classElements[e.Class])
}

// append leaves out a time that is the message's own, and any number that the schema cannot hold.
func (p *Position) append(b xml, sent time.Time) xml {
	if b = b.raw("<GeographicPoint"); !p.Time.IsZero() && p.Time.UnixMilli() != sent.UnixMilli() {
		b = b.raw(` ReportingDatetime="`).time(p.Time).raw(`"`)
	}
	const longest, fastest = 999999999, 9999.9
	b = b.raw(">").number("VerticalDistanceDimension", p.Height, 10, longest)
	b = b.number("LatitudeCoordinate", p.Lat, 1e6, 90).number("LongitudeCoordinate", p.Lon, 1e6, 180)
	b = b.number("VerticalAccuracyDimension", math.Ceil(p.VerticalError), 1, longest)
	b = b.number("HorizontalAccuracyDimension", math.Ceil(p.HorizontalError), 1, longest)
	b = b.angle("BearingAngle", p.Bearing).angle("InclinationAngle", p.Climb).number("SpeedRate", p.Speed, 10, fastest)
	return b.close("GeographicPoint")
}

// xml is a document being written.
type xml []byte

func (b xml) raw(markup string) xml { return append(b, markup...) }
func (b xml) open(name string) xml  { return b.raw("<").raw(name).raw(">") }
func (b xml) close(name string) xml { return b.raw("</").raw(name).raw(">") }

func (b xml) leaf(name, text string) xml {
	return xml(xmlscan.AppendEscapedText(b.open(name), text)).close(name)
}

func (b xml) name(element, text string) xml { return b.leaf(element, Shorten(text)) }

// Shorten returns the first MaxName characters of name.
func Shorten(name string) string {
	count := 0
	for i := range name {
		if count++; count > MaxName {
			return strings.Clone(name[:i])
		}
	}
	return name
}

// time keeps to the years that fit the schema's 18 characters.
func (b xml) time(t time.Time) xml {
	if t = t.UTC(); t.Year() < 0 || t.Year() > 9999 {
		t = time.Time{}
	}
	return t.AppendFormat(b, jdssdm.TimeLayout)
}

func (b xml) number(name string, x, perUnit, limit float64) xml {
	if x = math.Round(x*perUnit) / perUnit; !(math.Abs(x) <= limit) {
		return b
	}
	return xml(strconv.AppendFloat(b.open(name), x+0, 'f', -1, 64)).close(name) // adding 0 drops the sign of -0
}

func (b xml) angle(name string, degrees float64) xml {
	return b.number(name, math.Mod(math.Mod(math.Round(degrees*10), 3600)+3600, 3600)/10, 10, 360)
}
