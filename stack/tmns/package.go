package tmns

import (
	"encoding/binary"
	"errors"
)

// Sizes of a package with the standard header.
const (
	PackageHeaderSize = 12
	MaxPackageData    = 1<<16 - 1 - PackageHeaderSize
)

// Errors about packages.
var (
	ErrPackageLength = errors.New("tmns: package length does not fit its message")
	ErrLongPackage   = errors.New("tmns: package data is longer than 65523 bytes")
	ErrCustomHeaders = errors.New("tmns: packages have custom headers, which only their MDL describes")
	ErrFragment      = errors.New("tmns: message is a fragment")
)

// A Package is one block of measurements.
//
//	+---------------------------------------------------------------+
//	|                 package definition ID (PDID)                  |
//	+-------------------------------+---------------+---------------+
//	|   length, without padding     |       0       |    status     |
//	+-------------------------------+---------------+---------------+
//	|                          time delta                           |
//	+---------------------------------------------------------------+
//	|              data, zero-padded to a 32-bit word               |
type Package struct {
	PDID      uint32
	Status    uint8
	TimeDelta uint32 // nanoseconds after the message's timestamp
	Data      []byte
}

// Len returns the package's length field: header and data, without padding.
func (p *Package) Len() int { return PackageHeaderSize + len(p.Data) }

// Append adds the wire form of p to dst, with its padding.
func (p *Package) Append(dst []byte) ([]byte, error) {
	if len(p.Data) > MaxPackageData {
		return dst, ErrLongPackage
	}
	dst = binary.BigEndian.AppendUint32(dst, p.PDID)
	dst = binary.BigEndian.AppendUint16(dst, uint16(p.Len()))
	dst = binary.BigEndian.AppendUint32(append(dst, 0, p.Status), p.TimeDelta)
	return appendPadded(dst, p.Data), nil
}

// A PackageReader is a cursor over a message's packages. It can be copied.
type PackageReader struct {
	rest []byte
	err  error
}

// Packages returns a cursor at the first package. It reads only whole messages
// with standard package headers; for others, Err says why there is nothing.
func (m *Message) Packages() PackageReader {
	switch {
	case m.Flags.Fragment() != 0:
		return PackageReader{err: ErrFragment}
	case m.Flags&FlagStandardHeaders == 0 && len(m.Payload) > 0:
		return PackageReader{err: ErrCustomHeaders}
	}
	return PackageReader{rest: m.Payload}
}

// Next reads a package, whose Data borrows the message's payload. It returns
// false at the end or on an error.
func (r *PackageReader) Next(p *Package) bool {
	b := r.rest
	if len(b) == 0 {
		return false
	}
	n := 0
	if len(b) >= PackageHeaderSize {
		n = int(binary.BigEndian.Uint16(b[4:]))
	}
	if n < PackageHeaderSize || n > len(b) {
		r.err = ErrPackageLength
		return false
	}
	p.PDID, p.Status, p.TimeDelta = binary.BigEndian.Uint32(b), b[7], binary.BigEndian.Uint32(b[8:])
	p.Data, r.rest = b[PackageHeaderSize:n:n], b[min(padded(n), len(b)):]
	return true
}

// Err returns what stopped Next, or nil if it reached the end.
func (r *PackageReader) Err() error { return r.err }
