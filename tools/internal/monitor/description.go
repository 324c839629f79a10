package monitor

import (
	"cmp"
	"slices"

	"github.com/fieldgate/fieldgate/stack/mib"
	"github.com/fieldgate/fieldgate/stack/mib/port"
)

// A Description says what the records of one revision of one device mean.
type Description struct {
	Antenna uint16 `json:"antenna"`
	port.Device
	Points []port.Point `json:"points"` // in order of ID
}

// A Key names a Description.
type Key struct{ Antenna, Device, Revision uint16 }

// KeyOf returns the key of the description that applies to a record.
func KeyOf(h mib.Header) Key { return Key{h.Antenna, h.Device, h.Revision} }

// Key returns d's key.
func (d *Description) Key() Key { return Key{d.Antenna, d.ID, d.Revision} }

// DeviceName returns the device's name, or "" if d is nil.
func (d *Description) DeviceName() string {
	if d == nil {
		return ""
	}
	return d.Name
}

var undescribed port.Point

// Point returns the description of a point. It is blank if d is nil or lacks the point.
func (d *Description) Point(id uint16) *port.Point {
	if d == nil {
		return &undescribed
	}
	i, found := slices.BinarySearchFunc(d.Points, id, func(p port.Point, id uint16) int { return cmp.Compare(p.ID, id) })
	if !found {
		return &undescribed
	}
	return &d.Points[i]
}
