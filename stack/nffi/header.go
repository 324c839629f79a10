// Package nffi implements the NFFI wrapper that carries JDSS messages
// (AEP-76 Volume IV, Annex B): the header, fragmentation and reassembly.
package nffi

import (
	"encoding/binary"
	"errors"
	"fmt"
)

// Constants of the standard.
const (
	HeaderSize  = 16
	MaxPayload  = 65535 // bytes in a whole message
	MaxSegments = 256
	DefaultMTU  = 1456 // payload bytes in one segment (PF020)
	MaxCountry  = 1023
)

// A Type says what a message holds.
type Type uint8

// The message types of JDSS (BACK010, BACK020).
const (
	TypeJDSS12 Type = 7
	TypeJDSS11 Type = 8
)

// An Encoding says how a payload's XML is written.
type Encoding uint8

// The encodings. The standard gives no number for plain XML; 0 is our assumption.
const (
	XML  Encoding = 0
	GZIP Encoding = 2
	EXI  Encoding = 3
)

func (e Encoding) String() string {
	switch e {
	case XML:
		return "xml"
	case GZIP:
		return "gzip"
	case EXI:
		return "exi"
	}
	return fmt.Sprintf("encoding %d", uint8(e))
}

// An Address names a sender or a receiver.
type Address struct {
	Country   uint16 `json:"country"` // assumed to be the ISO 3166 number
	System    uint8  `json:"system"`
	Subsystem uint8  `json:"subsystem"`
}

// Everyone returns the destination that every gateway takes.
func Everyone() Address { return Address{MaxCountry, 255, 255} }

// Includes reports whether the destination a covers the system at b, whatever its subsystem.
func (a Address) Includes(b Address) bool {
	return (a.Country == MaxCountry || a.Country == b.Country) && (a.System == 255 || a.System == b.System)
}

func (a Address) String() string { return fmt.Sprintf("%d/%d/%d", a.Country, a.System, a.Subsystem) }

// A Header precedes each segment of a message.
type Header struct {
	Type        Type
	Destination Address
	Timestamp   uint32 // Unix seconds
	ID          uint8
	Segment     uint8
	Encoding    Encoding
	Source      Address
	Length      uint16 // of the whole payload, not of this segment
}

// Errors of the header codec.
var (
	ErrShort = errors.New("nffi: shorter than the 16-byte header")
	ErrField = errors.New("nffi: a header value does not fit its field")
)

// A Layout gives the two field widths that the standard's text leaves open.
// Each is from 1 to 6 bits; zero means 4, our assumption.
type Layout struct {
	TypeBits, EncodingBits uint8
}

func shift(bits uint8) uint8 {
	if bits == 0 {
		bits = 4
	}
	return 16 - min(bits, 6)
}

// Decode reads the header of a datagram. The segment it returns borrows b.
//
//	 0       4   6                  16              24              32
//	+-------+---+-------------------+---------------+---------------+
//	| type  |pri| dest. country     | dest. system  | dest. subsys. |
//	+-------+---+-------------------+---------------+---------------+
//	|                           timestamp                           |
//	+---------------+---------------+-------+---+-------------------+
//	| identifier    | segment       | enc.  | - | source country    |
//	+---------------+---------------+-------+---+-------------------+
//	| source system | source subsys.| payload length                |
//	+---------------+---------------+-------------------------------+
func (l Layout) Decode(b []byte) (h Header, segment []byte, err error) {
	if len(b) < HeaderSize {
		return h, nil, ErrShort
	}
	first, sixth := binary.BigEndian.Uint16(b), binary.BigEndian.Uint16(b[10:])
	return Header{
		Type:        Type(first >> shift(l.TypeBits)),
		Destination: Address{first & MaxCountry, b[2], b[3]},
		Timestamp:   binary.BigEndian.Uint32(b[4:]),
		ID:          b[8],
		Segment:     b[9],
		Encoding:    Encoding(sixth >> shift(l.EncodingBits)),
		Source:      Address{sixth & MaxCountry, b[12], b[13]},
		Length:      binary.BigEndian.Uint16(b[14:]),
	}, b[HeaderSize:], nil
}

// Append adds the wire form of h to dst. It allocates only if dst is too small.
func (l Layout) Append(dst []byte, h Header) ([]byte, error) {
	kind, encoding := uint32(h.Type)<<shift(l.TypeBits), uint32(h.Encoding)<<shift(l.EncodingBits)
	if kind > 0xffff || encoding > 0xffff || h.Destination.Country > MaxCountry || h.Source.Country > MaxCountry {
		return dst, ErrField
	}
	dst = binary.BigEndian.AppendUint16(dst, uint16(kind)|h.Destination.Country)
	dst = append(dst, h.Destination.System, h.Destination.Subsystem)
	dst = binary.BigEndian.AppendUint32(dst, h.Timestamp)
	dst = append(dst, h.ID, h.Segment)
	dst = binary.BigEndian.AppendUint16(dst, uint16(encoding)|h.Source.Country)
	dst = append(dst, h.Source.System, h.Source.Subsystem)
	return binary.BigEndian.AppendUint16(dst, h.Length), nil
}
