package port

import "github.com/fieldgate/fieldgate/stack/mib"

// A Reading is one item of a [Get] or [Set] reply: a point's latest value.
type Reading struct {
	ID     uint16
	Status mib.Status
	Value  mib.Element
	Age    float64 // seconds since the value was read; 0 with [mib.StatusEmpty]
}

// Build appends r as a STRUCT that holds a MONITORPOINT.
func (r *Reading) Build(b *mib.Builder) {
	b.BeginStruct()
	b.String("age")
	b.Double(r.Age)
	b.String("point")
	b.BeginPoint(r.ID, r.Status)
	b.Element(r.Value)
	b.End()
	b.End()
}

// Read fills r from an item, which Value borrows.
func (r *Reading) Read(item mib.Element) error {
	f := fields{Element: item}
	point := f.Field("point")
	id, status, ok := point.Point()
	f.require(ok)
	values := point.Elements()
	*r = Reading{ID: id, Status: status, Value: values.Next(), Age: f.number("age")}
	return f.err
}
