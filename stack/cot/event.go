// Package cot reads and writes Cursor on Target events as TAK clients exchange
// them on a local network: one to a datagram, in XML or as a TAK protobuf.
//
// It keeps the details that say who is where and what they wrote. Others are skipped.
package cot

import (
	"bytes"
	"errors"
	"math"
	"strings"
	"time"
)

// Limits of one event.
const (
	MaxSize    = 65507 // bytes
	MaxMembers = 256   // of a chat room
	maxDepth   = 32    // nested elements
)

// The types of event that are not atoms, which begin with "a-".
const (
	TypeChat      = "b-t-f"
	TypeDelivered = "b-t-f-d" // a chat message reached the other device
	TypeRead      = "b-t-f-r"
	TypeDelete    = "t-x-d-d" // Link names the event to take off the map
)

// AllChat is the ID and the name of the room that everyone is in.
const AllChat = "All Chat Rooms"

// unknown is written for a height or an error that is not known. Some clients write 999999.
const unknown = 9999999

// Errors of Decode, beside those of XML syntax.
var (
	ErrTooLarge = errors.New("the event is larger than a datagram")
	ErrNoEvent  = errors.New("the message holds no CoT event")
	ErrProtobuf = errors.New("the TAK protobuf is malformed")
	ErrIdentity = errors.New("the event lacks a uid or a type")
	ErrTime     = errors.New("the event's time, start or stale is missing or is not a time")
	ErrPoint    = errors.New("the event's lat or lon is missing or is not on the earth")
	ErrMembers  = errors.New("the chat room has more than 256 members")
)

// An Event is one report. A number that is not known is NaN.
type Event struct {
	UID, Type, How string
	Access         string // a security marking, in no fixed vocabulary
	// Time is when the event was made. It holds from Start until Stale.
	Time, Start, Stale time.Time

	Lat, Lon float64 // WGS 84 degrees
	HAE      float64 // metres above the ellipsoid
	CE, LE   float64 // horizontal and vertical error, in metres
	Course   float64 // degrees from true north
	Speed    float64 // metres a second

	Callsign   string
	Endpoint   string // where the contact takes messages: "ADDRESS:PORT:udp" or ":tcp"
	Team, Role string // set by a person's own device
	Remarks    string // in a chat, the message
	Link       Link
	Chat       Chat
	// Flow names the systems that have passed the event on. Each must be an XML name.
	Flow []string
}

// A Link points at another event: a chat's sender, or what is deleted.
type Link struct{ UID, Type string }

// A Chat places a message, or a receipt for one, in its conversation.
type Chat struct {
	MessageID string
	Sender    string // the callsign
	// RoomID and Room are AllChat, a team or group, or the one recipient's uid and callsign.
	RoomID, Room string
	Members      []string // uids, the sender's first
}

// New returns an event whose numbers are all unknown, but for a Lat and Lon of 0.
func New(uid, kind string) Event {
	nan := math.NaN()
	return Event{UID: uid, Type: kind, HAE: nan, CE: nan, LE: nan, Course: nan, Speed: nan}
}

// Decode reads an event in either form. The result does not borrow b.
func (e *Event) Decode(b []byte) (err error) {
	*e = New("", "")
	if len(b) > MaxSize {
		return ErrTooLarge
	}
	if message, ok := bytes.CutPrefix(b, []byte(protobufHeader)); ok {
		err = e.decodeProtobuf(message)
	} else {
		err = e.decodeXML(b)
	}
	if err != nil {
		return err
	}
	e.HAE, e.CE, e.LE = known(e.HAE, -unknown), known(e.CE, 0), known(e.LE, 0)
	if e.Course, e.Speed = known(e.Course, 0), known(e.Speed, 0); e.Course > 360 {
		e.Course = math.NaN()
	}
	return e.check()
}

// known turns the placeholders for an unknown number into NaN.
func known(x, least float64) float64 {
	if x >= least && math.Abs(x) < 999999 {
		return x
	}
	return math.NaN()
}

func (e *Event) check() error {
	switch {
	case e.UID == "" || e.Type == "":
		return ErrIdentity
	case !validTime(e.Time) || !validTime(e.Start) || !validTime(e.Stale):
		return ErrTime
	case !(math.Abs(e.Lat) <= 90 && math.Abs(e.Lon) <= 180):
		return ErrPoint
	}
	return nil
}

func validTime(t time.Time) bool { return t.UTC().Year() >= 1970 && t.UTC().Year() <= 9999 }

// Located reports whether the event has a position. A client with no fix sends 0, 0.
func (e *Event) Located() bool { return e.Lat != 0 || e.Lon != 0 }

// IsAtom reports whether kind is the type of a thing on the map, such as "a-f-G-U-C".
// Its second field is the affiliation, which is "f" for a friend.
func IsAtom(kind string) bool {
	notPlain := func(r rune) bool { return (r|0x20 < 'a' || r|0x20 > 'z') && (r < '0' || r > '9') && r != '-' }
	return len(kind) >= 3 && kind[:2] == "a-" && (len(kind) == 3 || kind[3] == '-') &&
		!strings.ContainsFunc(kind, notPlain) && !strings.Contains(kind+"-", "--")
}
