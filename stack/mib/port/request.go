// Package port encodes the messages of a Fieldgate MIB service port, which lists
// devices, describes and reads points, and sets control points. The MIB
// specification leaves that port open; this design is Fieldgate's.
//
// Each UDP datagram is one STRUCT. A client sends a [Request] and repeats it
// until the [Reply] with its ID arrives. Readers ignore fields they do not know.
package port

import (
	"errors"
	"math"

	"github.com/fieldgate/fieldgate/stack/mib"
)

// Version is the protocol version that this package speaks.
const Version = 1

// Reasons for which a well-formed element is not a message.
var (
	ErrVersion = errors.New("service port message has another version than 1")
	ErrField   = errors.New("service port message lacks a field, or has one of the wrong type")
)

// An Op is what a request asks for.
type Op string

// The operations. Those that list items start at an ID and fill one datagram;
// [Reply.Next] says where to go on.
const (
	Devices  Op = "devices"  // a [Device] for each ID from Request.Device up
	Describe Op = "describe" // a [Point] for each of the device's IDs from Request.Point up
	Get      Op = "get"      // a [Reading] for each of the device's IDs from Request.Point up
	Set      Op = "set"      // writes Request.Value to the point, and returns its [Reading]
)

// A Request is a message to the service port.
type Request struct {
	Op Op // Decode leaves it empty for an operation it does not know

	// ID is random, and stays the same when the request is repeated.
	ID int64

	// Token proves that the client hears what is sent to its address. It is 0
	// at first, then what the last [NeedToken] reply gave.
	Token int64

	Device, Point uint16
	Value         mib.Element // Set only
}

// Append adds the wire form of r to dst. It allocates only if dst is too small.
func (r *Request) Append(dst []byte) ([]byte, error) {
	b := begin(dst, r.ID)
	putText(&b, "op", string(r.Op))
	b.String("token")
	b.Long(r.Token)
	putID(&b, "device", r.Device)
	putID(&b, "point", r.Point)
	if r.Value.Type() != 0 {
		b.String("value")
		b.Element(r.Value)
	}
	b.End()
	return b.Finish()
}

// Decode reads one request from b. The result borrows b. With [ErrVersion], ID is set.
func (r *Request) Decode(b []byte) error {
	*r = Request{}
	f, err := open(b)
	if err != nil {
		return err
	}
	r.ID = f.integer("id", math.MinInt64, math.MaxInt64)
	op := f.bytes("op")
	if err := f.version(); err != nil {
		return err
	}
	for _, known := range [...]Op{Devices, Describe, Get, Set} {
		if string(op) == string(known) {
			r.Op = known
		}
	}
	r.Token = f.integer("token", math.MinInt64, math.MaxInt64)
	r.Device, r.Point = f.id("device"), f.id("point")
	r.Value = f.Field("value")
	return f.err
}
