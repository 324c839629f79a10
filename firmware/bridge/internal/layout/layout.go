// Package layout lays MIB monitor points out as TmNS packages, and describes that in MDL.
//
// A device is a message, since its records come in order of time. A point is a
// package, since a record has only the points that are due:
//
//	| MIB status, 1 byte | values, big-endian, as the point's type has them |
package layout

import (
	"errors"
	"fmt"
	"net/netip"
	"strings"

	antenna "github.com/fieldgate/fieldgate/firmware/service/mib"
	"github.com/fieldgate/fieldgate/stack/mdl"
	"github.com/fieldgate/fieldgate/stack/mib"
	"github.com/fieldgate/fieldgate/stack/mib/port"
	"github.com/fieldgate/fieldgate/stack/tmns"
)

const (
	messagePrefix = "MIB "
	// statusBit tells the MeasurementID of a point's status from that of its value, which is its PDID.
	statusBit = 1 << 31
)

// Errors of Pack.
var (
	ErrUndescribed = errors.New("the record has a point that its device does not describe")
	ErrTime        = errors.New("the record's time is no date")
)

// Options place a layout among a network's other messages.
type Options struct {
	Destination netip.AddrPort
	FirstMDID   uint32 // plus the device's ID
	FirstPDID   uint32 // plus 65536 times the device's ID, plus the point's
}

// A Layout is for one goroutine.
type Layout struct {
	Document *mdl.Document

	options   Options
	revisions map[uint16]uint16
	points    map[uint32]*point // by PDID
	data      []byte
}

type point struct {
	series bool
	latest tmns.Time
}

func (o *Options) pdid(device, point uint16) uint32 {
	return o.FirstPDID + uint32(device)<<16 + uint32(point)
}

// Made reports whether a layout defined m.
func Made(m *mdl.Message) bool { return strings.HasPrefix(m.Name, messagePrefix) }

// New lays out the devices.
func New(devices []antenna.Description, o Options) (*Layout, error) {
	l := &Layout{Document: new(mdl.Document), options: o, revisions: map[uint16]uint16{}, points: map[uint32]*point{}}
	doc, names := l.Document, map[string]bool{}
	for _, d := range devices {
		message := &mdl.Message{ID: o.FirstMDID + uint32(d.ID), Name: messagePrefix + d.Name, Address: o.Destination.Addr(), Port: o.Destination.Port()}
		for _, p := range d.Points {
			id, name := o.pdid(d.ID, p.ID), d.Name+"."+p.Name
			if l.points[id^statusBit] != nil {
				return nil, fmt.Errorf("point %s and one of the device whose ID differs by 32768 would share a measurement ID", name)
			}
			for names[name] || names[name+".status"] { // names may have dots of their own
				name += fmt.Sprint("#", id)
			}
			names[name], names[name+".status"] = true, true
			l.points[id] = &point{series: p.Interval != nil}
			message.Packages = append(message.Packages, describe(doc, id, name, p))
		}
		if l.revisions[d.ID] = d.Revision; len(d.Points) > 0 {
			doc.Messages, doc.Packages = append(doc.Messages, message), append(doc.Packages, message.Packages...)
		}
	}
	return l, nil
}

var encodings = map[mib.Type]mdl.Encoding{
	mib.Byte: mdl.TwosComplement, mib.Short: mdl.TwosComplement, mib.Integer: mdl.TwosComplement, mib.Long: mdl.TwosComplement,
	mib.Float: mdl.Float32, mib.Double: mdl.Float64, mib.Timestamp: mdl.Float64, mib.Boolean: mdl.Unsigned, mib.String: mdl.Unsigned,
}

func describe(doc *mdl.Document, id uint32, name string, p port.Point) *mdl.Package {
	value, status := &mdl.Measurement{ID: id, Name: name}, &mdl.Measurement{ID: id ^ statusBit, Name: name + ".status"}
	doc.Measurements = append(doc.Measurements, value, status)
	kind, _ := mib.ParseType(p.Type)
	size, count := kind.Size()-1, max(int(p.Count), 1)
	if kind == mib.String { // a sample for each character, to the package's end
		size, count = 1, 0
	}
	values := mdl.Place(value, encodings[kind], 1, 8*size)
	if word := &values.Words[0]; count != 1 {
		word.Repeats, word.Fields[0].Step = count, 8*size
	}
	return &mdl.Package{ID: id, Name: name, Size: 1 + size*count, Mappings: []mdl.Mapping{values, mdl.Place(status, mdl.Unsigned, 0, 8)}}
}

// Describes reports whether the layout knows the device of a record, at its revision.
func (l *Layout) Describes(h mib.Header) bool {
	revision, ok := l.revisions[h.Device]
	return ok && revision == h.Revision
}

// Pack passes push a package for each point of r, and returns how many. It leaves
// out a reading that another attention's record has brought. It does not allocate.
func (l *Layout) Pack(r *mib.Record, push func(mdid uint32, at tmns.Time, flags tmns.Flags, p tmns.Package) error) (n int, err error) {
	utc, ok := r.Time.Time()
	if !ok {
		return 0, ErrTime
	}
	at := tmns.FromUTC(utc)
	for points := r.Points(); points.Len() > 0; {
		element := points.Next()
		id, status, _ := element.Point()
		pdid := l.options.pdid(r.Device, id)
		p := l.points[pdid]
		if p == nil {
			return n, ErrUndescribed
		} else if p.latest == at {
			continue
		}
		l.data = appendValues(append(l.data[:0], byte(status)), element.Elements(), p.series)
		if err := push(l.options.FirstMDID+uint32(r.Device), at, 0, tmns.Package{PDID: pdid, Data: l.data}); err != nil {
			return n, err
		}
		p.latest, n = at, n+1
	}
	return n, nil
}

// appendValues adds the values without their type bytes. A series begins with its interval, which is left out.
func appendValues(dst []byte, values mib.Cursor, series bool) []byte {
	for values.Len() > 0 {
		value := values.Next()
		if text, ok := value.Text(); ok {
			dst = append(dst, text...)
		} else if inner := value.Elements(); value.Type() != mib.Array {
			dst = append(dst, value.Bytes()[1:]...)
		} else if series {
			inner.Skip(1)
			dst = appendValues(dst, inner, false)
		} else {
			dst = appendValues(dst, inner, false)
		}
	}
	return dst
}
