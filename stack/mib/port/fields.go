package port

import (
	"math"

	"github.com/fieldgate/fieldgate/stack/mib"
)

// begin opens a message with the fields that every version keeps.
func begin(dst []byte, id int64) mib.Builder {
	b := mib.NewBuilder(dst)
	b.BeginStruct()
	b.String("version")
	b.Byte(Version)
	b.String("id")
	b.Long(id)
	return b
}

// putID writes an unsigned 16-bit number as an INTEGER, since a SHORT is signed.
func putID(b *mib.Builder, name string, v uint16) {
	b.String(name)
	b.Integer(int32(v))
}

// putText writes a field unless it is empty.
func putText(b *mib.Builder, name, v string) {
	if v != "" {
		b.String(name)
		b.String(v)
	}
}

// putNumber writes a field unless it is nil.
func putNumber(b *mib.Builder, name string, v *float64) {
	if v != nil {
		b.String(name)
		b.Double(*v)
	}
}

// fields reads a STRUCT, and remembers whether anything was amiss.
type fields struct {
	mib.Element
	err error
}

func open(b []byte) (f fields, err error) {
	_, err = f.Decode(b)
	return f, err
}

func (f *fields) require(ok bool) {
	if !ok {
		f.err = ErrField
	}
}

func (f *fields) version() error {
	if v := f.integer("version", 0, math.MaxInt64); f.err == nil && v != Version {
		return ErrVersion
	}
	return f.err
}

func (f *fields) integer(name string, lowest, highest int64) int64 {
	n, ok := f.Field(name).Int()
	f.require(ok && n >= lowest && n <= highest)
	return n
}

func (f *fields) id(name string) uint16 { return uint16(f.integer(name, 0, math.MaxUint16)) }

func (f *fields) number(name string) float64 {
	v, ok := f.Field(name).Float()
	f.require(ok && !math.IsNaN(v) && !math.IsInf(v, 0))
	return v
}

func (f *fields) bytes(name string) []byte {
	text, ok := f.Field(name).Text()
	f.require(ok)
	return text
}

func (f *fields) has(name string) bool { return f.Field(name).Type() != 0 }

func (f *fields) optionalText(name string) string {
	if !f.has(name) {
		return ""
	}
	return string(f.bytes(name))
}

func (f *fields) optionalNumber(name string) *float64 {
	if !f.has(name) {
		return nil
	}
	return new(f.number(name))
}
