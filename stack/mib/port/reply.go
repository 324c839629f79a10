package port

import (
	"math"

	"github.com/fieldgate/fieldgate/stack/mib"
)

// A Result says how a request ended.
type Result string

// The results.
const (
	OK          Result = "ok"
	NeedToken   Result = "token"       // nothing was done: repeat the request with Reply.Token
	Unsupported Result = "unsupported" // another version, or an unknown operation
	NotFound    Result = "not_found"   // no such device or point
	Denied      Result = "denied"      // this sender may not set this point
	Invalid     Result = "invalid"     // the value has the wrong type or is out of range
	Busy        Result = "busy"        // nothing was done: try again later
	Failed      Result = "failed"      // the write was tried and failed
)

// MaxValueSize is the size of the largest value whose [Reading] fits in a reply.
const MaxValueSize = 1155

// A Reply is a message from the service port.
type Reply struct {
	ID     int64 // the request's
	Result Result
	Token  int64  // with NeedToken
	Detail string // why the request failed, for a person

	// The rest comes with OK.
	Antenna  uint16
	Revision uint16        // the device's; 0 for Devices
	Items    []mib.Element // see [Op]
	Next     uint16        // the first ID that did not fit, or 0 if none is left
}

// Append adds the wire form of r to dst. It allocates only if dst is too small.
func (r *Reply) Append(dst []byte) ([]byte, error) {
	b := begin(dst, r.ID)
	putText(&b, "result", string(r.Result))
	putText(&b, "detail", r.Detail)
	switch r.Result {
	case NeedToken:
		b.String("token")
		b.Long(r.Token)
	case OK:
		putID(&b, "antenna", r.Antenna)
		putID(&b, "revision", r.Revision)
		putID(&b, "next", r.Next)
		b.String("items")
		b.BeginArray()
		for _, item := range r.Items {
			b.Element(item)
		}
		b.End()
	}
	b.End()
	return b.Finish()
}

// ItemRoom is how many bytes of Items fit in a reply.
const ItemRoom = mib.MaxSize - 95

// Decode reads one reply from b. Items borrow b.
func (r *Reply) Decode(b []byte) error {
	*r = Reply{Items: r.Items[:0]}
	f, err := open(b)
	if err != nil {
		return err
	}
	r.ID = f.integer("id", math.MinInt64, math.MaxInt64)
	r.Result, r.Detail = Result(f.bytes("result")), f.optionalText("detail")
	if err := f.version(); err != nil {
		return err
	}
	switch r.Result {
	case NeedToken:
		r.Token = f.integer("token", math.MinInt64, math.MaxInt64)
	case OK:
		r.Antenna, r.Revision, r.Next = f.id("antenna"), f.id("revision"), f.id("next")
		f.require(f.Field("items").Type() == mib.Array)
		for c := f.Field("items").Elements(); c.Len() > 0; {
			r.Items = append(r.Items, c.Next())
		}
	}
	return f.err
}
