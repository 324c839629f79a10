// Package layout lays MIB monitor points out as TmNS packages, and describes that in MDL.
//
// A point is a package, since a record has only the points that are due:
//
//	| MIB status, 1 byte | values, big-endian, as the point's type has them |
//
// Time must not go back within a message, and only the records of one device and
// period are sure to come in order. So each such group is a message. A series has
// one of its own, in which each reading is a package with its own time.
package layout

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"

	antenna "github.com/fieldgate/fieldgate/firmware/service/mib"
	"github.com/fieldgate/fieldgate/stack/mdl"
	"github.com/fieldgate/fieldgate/stack/mib"
	"github.com/fieldgate/fieldgate/stack/mib/port"
)

// MDIDsPerDevice is the step between the MDIDs of two devices.
const MDIDsPerDevice = 256

const (
	messagePrefix = "MIB "
	// statusBit tells the MeasurementID of a point's status from that of its value, which is its PDID.
	statusBit = 1 << 31
)

// Options place a layout among a network's other messages.
type Options struct {
	Destination netip.AddrPort
	FirstMDID   uint32          // plus 256 times the device's ID, plus a count of its messages
	FirstPDID   uint32          // plus 65536 times the device's ID, plus the point's
	Attention   []mib.Attention // none means all
}

func (o *Options) pdid(device, point uint16) uint32 {
	return o.FirstPDID + uint32(device)<<16 + uint32(point)
}

// rate returns the fastest of a point's chosen rates. Its slower ones repeat those readings.
func (o *Options) rate(p *port.Point) (fastest port.Rate, ok bool) {
	for _, r := range p.Rates {
		if (len(o.Attention) == 0 || slices.Contains(o.Attention, r.Attention)) && (!ok || r.Period < fastest.Period) {
			fastest, ok = r, true
		}
	}
	return fastest, ok
}

// A Layout is for one goroutine.
type Layout struct {
	Document *mdl.Document

	options   Options
	revisions map[uint16]uint16 // by device
	points    map[uint32]point  // by PDID
	names     map[string]bool
	data      []byte
}

type point struct {
	mdid      uint32
	attention mib.Attention
	series    bool
}

// Made reports whether a layout defined m.
func Made(m *mdl.Message) bool { return strings.HasPrefix(m.Name, messagePrefix) }

// New lays out the devices.
func New(devices []antenna.Description, o Options) (*Layout, error) {
	l := &Layout{Document: new(mdl.Document), options: o, revisions: map[uint16]uint16{}, points: map[uint32]point{}, names: map[string]bool{}}
	for _, d := range devices {
		if err := l.add(d); err != nil {
			return nil, err
		}
	}
	l.names = nil
	return l, nil
}

func (l *Layout) add(d antenna.Description) error {
	o, messages := &l.options, map[string]*mdl.Message{}
	l.revisions[d.ID] = d.Revision
	for _, p := range d.Points {
		rate, chosen := o.rate(&p)
		if !chosen {
			continue
		}
		id, group := o.pdid(d.ID, p.ID), fmt.Sprintf("every %g s", rate.Period)
		if p.Interval != nil {
			group = "series " + p.Name
		}
		m := messages[group]
		if m == nil {
			m = &mdl.Message{ID: o.FirstMDID + uint32(d.ID)*MDIDsPerDevice + uint32(len(messages)), Address: o.Destination.Addr(), Port: o.Destination.Port()}
			m.Name = l.unique(messagePrefix+d.Name+" "+group, m.ID)
			messages[group], l.Document.Messages = m, append(l.Document.Messages, m)
		}
		if _, clash := l.points[id^statusBit]; clash {
			return fmt.Errorf("devices %d and %d would share measurement IDs: change the ID of one", d.ID, d.ID^0x8000)
		} else if len(messages) > MDIDsPerDevice {
			return fmt.Errorf("device %d has more than %d periods and series: split it", d.ID, MDIDsPerDevice)
		}
		l.points[id] = point{m.ID, rate.Attention, p.Interval != nil}
		m.Packages = append(m.Packages, l.describe(id, d.Name+"."+p.Name, &p))
	}
	return nil
}

// unique tells apart the names that come out alike, as MDL requires.
func (l *Layout) unique(name string, id uint32) string {
	for l.names[name] {
		name += fmt.Sprint("#", id)
	}
	l.names[name] = true
	return name
}

var encodings = map[mib.Type]mdl.Encoding{
	mib.Byte: mdl.TwosComplement, mib.Short: mdl.TwosComplement, mib.Integer: mdl.TwosComplement, mib.Long: mdl.TwosComplement,
	mib.Float: mdl.Float32, mib.Double: mdl.Float64, mib.Timestamp: mdl.Float64, mib.Boolean: mdl.Unsigned, mib.String: mdl.Unsigned,
}

func (l *Layout) describe(id uint32, name string, p *port.Point) *mdl.Package {
	value := &mdl.Measurement{ID: id, Name: l.unique(name, id)}
	status := &mdl.Measurement{ID: id ^ statusBit, Name: l.unique(value.Name+".status", id)}
	kind, _ := mib.ParseType(p.Type)
	size, count := kind.Size()-1, max(int(p.Count), 1)
	if kind == mib.String { // a sample for each character, to the package's end
		size, count = 1, 0
	} else if p.Interval != nil {
		count = 1
	}
	values := mdl.Place(value, encodings[kind], 1, 8*size)
	if word := &values.Words[0]; count != 1 {
		word.Repeats, word.Fields[0].Step = count, 8*size
	}
	pkg := &mdl.Package{ID: id, Name: value.Name, Size: 1 + size*count, Mappings: []mdl.Mapping{values, mdl.Place(status, mdl.Unsigned, 0, 8)}}
	doc := l.Document
	doc.Measurements, doc.Packages = append(doc.Measurements, value, status), append(doc.Packages, pkg)
	return pkg
}

// Describes reports whether the layout knows the device of a record, at its revision.
func (l *Layout) Describes(h mib.Header) bool {
	revision, ok := l.revisions[h.Device]
	return ok && revision == h.Revision
}
