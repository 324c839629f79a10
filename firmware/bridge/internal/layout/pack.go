package layout

import (
	"errors"
	"math"
	"time"

	"github.com/fieldgate/fieldgate/stack/mib"
	"github.com/fieldgate/fieldgate/stack/tmns"
)

// ErrTime is the error of Pack for a record that it cannot place in time.
var ErrTime = errors.New("the record's time is no date")

// A Push takes a package, whose data it must not keep.
type Push func(mdid uint32, at tmns.Time, flags tmns.Flags, p tmns.Package) error

// Pack passes push the chosen points of r, and returns how many there were. It does not allocate.
func (l *Layout) Pack(r *mib.Record, push Push) (n int, err error) {
	utc, ok := r.Time.Time()
	if !ok {
		return 0, ErrTime
	}
	at := tmns.FromUTC(utc)
	for points := r.Points(); points.Len() > 0 && err == nil; {
		element := points.Next()
		id, status, _ := element.Point()
		pdid := l.options.pdid(r.Device, id)
		p, known := l.points[pdid]
		if !known || p.attention != r.Attention {
			continue
		}
		n++
		values := element.Elements()
		if l.data = append(l.data[:0], byte(status)); !p.series {
			l.data = appendValues(l.data, values)
			err = push(p.mdid, at, 0, tmns.Package{PDID: pdid, Data: l.data})
			continue
		}
		// A series is its interval, then readings of which the last has the record's time.
		readings := values.Next().Elements()
		interval, _ := readings.Next().Float()
		for readings.Len() > 0 && err == nil {
			l.data = append(l.data[:1], readings.Next().Bytes()[1:]...)
			earlier := time.Duration(math.Round(float64(readings.Len()) * interval * 1e9))
			err = push(p.mdid, at.Add(-earlier), 0, tmns.Package{PDID: pdid, Data: l.data})
		}
	}
	return n, err
}

// appendValues adds the values without their type bytes.
func appendValues(dst []byte, values mib.Cursor) []byte {
	for values.Len() > 0 {
		value := values.Next()
		if text, ok := value.Text(); ok {
			dst = append(dst, text...)
		} else if value.Type() == mib.Array {
			dst = appendValues(dst, value.Elements())
		} else {
			dst = append(dst, value.Bytes()[1:]...)
		}
	}
	return dst
}
