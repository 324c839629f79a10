// Package jdssdm reads what a gateway must know of a JDSSDM message (its kind,
// and the objects that it reports) and keeps the picture that messages add up to.
//
// It does not validate. A message is carried whole whatever its schema, and
// what cannot be understood is passed over.
package jdssdm

import (
	"bytes"
	"time"
)

// The namespaces of the data model. That of 1.2 is our assumption.
const (
	namespaceStem = "urn:int:nato:standard:mip:jdssdm:"
	Namespace11   = namespaceStem + "1.1"
	Namespace12   = namespaceStem + "1.2"
)

// IsNamespace reports whether uri belongs to any version or extension of the data model.
func IsNamespace(uri []byte) bool { return bytes.HasPrefix(uri, []byte(namespaceStem)) }

// Limits on one message.
const (
	MaxSize    = 1 << 20 // bytes of XML
	MaxDepth   = 60      // nested elements, which leaves room for the envelope
	MaxObjects = 8192
	MaxPoints  = 1024 // kept for one object's shape; the message itself keeps all
	maxText    = 256  // bytes kept of a name or an identifier
)

// TimeLayout is the data model's form of a UTC time, for time.Format.
const TimeLayout = "20060102150405.000"

// A Kind is the name of a message's body element.
type Kind string

// The kinds of JDSSDM 1.1. A message with any other body, or none, is an Extension.
const (
	Presence        Kind = "PresenceMsg"
	Identification  Kind = "IdentificationMsg"
	Casevac         Kind = "CasevacreqMsg"
	Receipt         Kind = "ReceiptMsg"
	GenInfo         Kind = "GenInfoMsg"
	Sketch          Kind = "SketchMsg"
	NBC             Kind = "NBCMsg"
	ContactSighting Kind = "ContactSightingMsg"
	Overlay         Kind = "OverlayMsg"
	Coordination    Kind = "CoordinationMsg"
	Extension       Kind = "ExtensionMsg"
)

// Kinds returns every Kind.
func Kinds() []Kind {
	return []Kind{Presence, Identification, Casevac, Receipt, GenInfo, Sketch, NBC, ContactSighting, Overlay, Coordination, Extension}
}

// A Message is a parsed JDSSDM message.
type Message struct {
	XML        []byte // the whole document, in UTF-8
	ID         string
	Originator string
	Kind       Kind
	// Uses12 is set if an element or an xsi:type is in the namespace of JDSSDM 1.2.
	Uses12  bool
	Objects []Object
	// Replaces lists the groups that this message states in full: their other members are gone.
	Replaces []string
	// Digest is the same for messages with the same content, however the XML
	// was laid out. It means nothing outside this process.
	Digest uint64

	id     span   // of the text of Id
	wholes []span // of IsUpdate, or the place for it, in each overlay that is no update
}

// A span is a range of bytes in Message.XML.
type span struct{ start, end int }

// A Key identifies an object among those of one gateway.
type Key struct {
	Kind    Kind
	Overlay string // the OID of the overlay that holds it, if one does
	OID     string
}

// An Object is an element with an OID, directly in a message's body or in an overlay.
type Object struct {
	Key
	// Group is the overlay's OID for an overlay and its members, and the
	// originator for the objects of an Identification, which is always complete (3.1).
	Group     string
	Element   string // such as "Unit"
	Name      string
	Hostility string // such as "FR"
	Deleted   bool
	End       time.Time // EndDateTime, if set
	Shape     Shape
	Points    []Point // the first is its position
	// Height is metres above mean sea level, Bearing degrees, and Speed km/h. Each is nil if not given.
	Height, Bearing, Speed *float64

	span span
}

// A Shape says how to join an object's points.
type Shape uint8

// The shapes. An object with no location has no points.
const (
	Points Shape = iota
	Line
	Polygon
)

// A Point is a WGS 84 position in degrees.
type Point struct{ Latitude, Longitude float64 }

// ended reports whether the object's EndDateTime has been reached (DOL040).
func (o *Object) ended(wall time.Time) bool { return !o.End.IsZero() && !wall.Before(o.End) }
