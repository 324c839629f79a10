// Package traffic makes JDSSDM messages of realistic size, for the simulator, the demo and tests.
package traffic

import (
	"encoding/xml"
	"fmt"
	"math/rand/v2"
	"strings"
	"time"

	"github.com/fieldgate/fieldgate/stack/jdssdm"
)

// A Squad is the C2 application behind one gateway. It is deterministic for its seed.
type Squad struct {
	name     string
	random   *rand.Rand
	id       string
	soldiers []soldier
}

type soldier struct {
	oid      string
	lat, lon float64
}

// NewSquad returns a squad of some soldiers.
func NewSquad(name string, soldiers int, seed uint64) *Squad {
	s := &Squad{name: name, random: rand.New(rand.NewPCG(seed, 76))}
	s.id = s.NewOID()
	for range soldiers {
		s.soldiers = append(s.soldiers, soldier{s.NewOID(), 52.1 + s.random.Float64()/50, 5.3 + s.random.Float64()/50})
	}
	return s
}

// NewOID returns a random UUID, which is what real systems use and what compresses worst.
func (s *Squad) NewOID() string { return jdssdm.NameID(fmt.Append(nil, s.random.Uint64())) }

func (s *Squad) message(now time.Time, kind jdssdm.Kind, body string) []byte {
	return fmt.Appendf(nil, `<JDSSDMMessage xmlns="%s"><Id>%s</Id><Datetime>%s</Datetime><Originator>%s</Originator>`+
		`<OriginatorCountryCode>NLD</OriginatorCountryCode><%s>%s</%[5]s></JDSSDMMessage>`,
		jdssdm.Namespace11, s.NewOID(), now.UTC().Format(jdssdm.TimeLayout), s.id, kind, body)
}

func point(lat, lon float64) string {
	return fmt.Sprintf("<GeographicPoint><LatitudeCoordinate>%.6f</LatitudeCoordinate><LongitudeCoordinate>%.6f</LongitudeCoordinate></GeographicPoint>", lat, lon)
}

func (s *Squad) somewhere() string { return point(52+s.random.Float64()/4, 5.2+s.random.Float64()/4) }

func escape(text string) string {
	var b strings.Builder
	_ = xml.EscapeText(&b, []byte(text)) // a Builder does not fail
	return b.String()
}

// Presence moves each soldier a few metres, and reports them all.
func (s *Squad) Presence(now time.Time) []byte {
	var body strings.Builder
	for i := range s.soldiers {
		m := &s.soldiers[i]
		m.lat, m.lon = m.lat+s.random.NormFloat64()/2e4, m.lon+s.random.NormFloat64()/2e4
		fmt.Fprintf(&body, "<Organisation-MilitaryPost><OID>%s</OID>%s</Organisation-MilitaryPost>", m.oid, point(m.lat, m.lon))
	}
	return s.message(now, jdssdm.Presence, body.String())
}

// Identification names every soldier.
func (s *Squad) Identification(now time.Time) []byte {
	var body strings.Builder
	for i, m := range s.soldiers {
		head := fmt.Sprintf("<OID>%s</OID><NameText>%s %d</NameText>", m.oid, escape(s.name), i+1)
		fmt.Fprintf(&body, "<Organisation-MilitaryPost>%s<HostilityStatusCode>FR</HostilityStatusCode>"+
			"<MilitaryPostType>%[1]s<CategoryCode>RFLEMN</CategoryCode></MilitaryPostType></Organisation-MilitaryPost>", head)
	}
	return s.message(now, jdssdm.Identification, body.String())
}

// Chat is a text message.
func (s *Squad) Chat(now time.Time, text string) []byte {
	return s.message(now, jdssdm.GenInfo,
		fmt.Sprintf("<TextItem><OID>%s</OID><MessageSubject>Chat</MessageSubject><MessageBody>%s</MessageBody></TextItem>", s.NewOID(), escape(text)))
}

// Casevac is a request for evacuation.
func (s *Squad) Casevac(now time.Time) []byte {
	return s.message(now, jdssdm.Casevac,
		fmt.Sprintf("<ActionTask-MEDEVC><OID>%s</OID>%s<CasualitiesNumber>1</CasualitiesNumber><Marking/></ActionTask-MEDEVC>", s.NewOID(), s.somewhere()))
}

func (s *Squad) vehicle(oid string, deleted bool) string {
	flag := ""
	if deleted {
		flag = ` Deleted="true"`
	}
	return fmt.Sprintf("<Materiel%s><OID>%s</OID><NameText>Vehicle %.4[2]s</NameText><HostilityStatusCode>HO</HostilityStatusCode>"+
		"<VehicleType><OID>%[2]s</OID><NameText>Truck</NameText><CategoryCode>NOS</CategoryCode></VehicleType>%s</Materiel>", flag, oid, s.somewhere())
}

// Contact reports a vehicle at a new place, or deletes it.
func (s *Squad) Contact(now time.Time, oid string, deleted bool) []byte {
	return s.message(now, jdssdm.ContactSighting, s.vehicle(oid, deleted))
}

// Overlay states a whole overlay of new vehicles, about 45 bytes each once compressed.
func (s *Squad) Overlay(now time.Time, oid string, vehicles int) []byte {
	var body strings.Builder
	fmt.Fprintf(&body, "<Overlay><OID>%s</OID><NameText>Plan of %s</NameText>", oid, escape(s.name))
	for range vehicles {
		body.WriteString(s.vehicle(s.NewOID(), false))
	}
	return s.message(now, jdssdm.Overlay, body.String()+"</Overlay>")
}
