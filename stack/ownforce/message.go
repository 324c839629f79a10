// Package ownforce builds and reads the JDSSDM 1.1 messages in which a force
// reports on itself: Presence, Identification, GenInfo and Receipt.
//
// What it builds is valid by the schema, and as short as the schema allows.
package ownforce

import (
	"math"
	"time"

	"github.com/fieldgate/fieldgate/stack/jdssdm"
)

// A Message is one JDSSDM message. Its Kind says which of the last fields apply.
type Message struct {
	Kind       jdssdm.Kind
	ID         string
	Time       time.Time
	Originator string   // an OID
	Country    string   // see [CountryCode]
	Recipients []string // OIDs; none means everyone
	ReplyTo    string   // the ID of the message that this answers
	AskReceipt bool

	Entities      []Entity // Presence and Identification
	Subject, Body string   // GenInfo
	Busy          bool     // Receipt: the recipient did not take the message
}

// A Class is the kind of thing that an entity is.
type Class uint8

// The classes, in the order that the schema wants them.
const (
	Unit     Class = iota
	Post           // one soldier
	Materiel       // a vehicle or a weapon
)

var classElements = [...]string{Unit: "Unit", Post: "Organisation-MilitaryPost", Materiel: "Materiel"}

// ClassOf returns the class that has the given element name.
func ClassOf(element string) (Class, bool) {
	for class, name := range classElements {
		if name == element {
			return Class(class), true
		}
	}
	return 0, false
}

// An Entity is a member of a force. Presence carries its Class, OID and Position;
// the Identification that we build carries all but the Position.
type Entity struct {
	Identity
	Position *Position
	Deleted  bool
	End      time.Time // when it ceases to exist; read, never written
}

// An Identity says what an entity is. Each name is cut to 100 characters.
type Identity struct {
	Class       Class
	OID, Name   string
	Hostility   string // read, never written: we report only friends, "FR"
	TypeName    string // free text
	Arm         string // a unit's ArmCategoryCode, such as "INF"; default "NOS"
	Weapon      bool   // of materiel; read, never written
	Addressable bool   // it takes messages
}

// A Position is where an entity was. A number that is not known is NaN.
type Position struct {
	Time     time.Time
	Lat, Lon float64 // WGS 84 degrees, sent to 6 decimals
	Height   float64 // metres above mean sea level, sent to 1 decimal like all that follow
	Speed    float64 // km/h, along the direction of motion
	Bearing  float64 // degrees from true north
	Climb    float64 // degrees above the horizontal
	// The errors are metres, sent rounded up to whole ones.
	HorizontalError, VerticalError float64
}

// At returns a position with nothing else known.
func At(t time.Time, lat, lon float64) Position {
	nan := math.NaN()
	return Position{t, lat, lon, nan, nan, nan, nan, nan, nan}
}

// Valid reports whether p is on the earth.
func (p *Position) Valid() bool { return math.Abs(p.Lat) <= 90 && math.Abs(p.Lon) <= 180 }
