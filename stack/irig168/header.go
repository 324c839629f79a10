package irig168

import (
	"encoding/binary"
	"errors"
)

// Sizes in bytes.
const (
	HeaderSize = 12
	MaxSize    = 65527              // a whole PDU, as the standard allows it
	MaxPayload = 65507 - HeaderSize // the real-time data that fits an IPv4 datagram
)

// Reasons why bytes are not a PDU, or a PDU cannot be written.
var (
	ErrShort    = errors.New("irig168: too short for its type")
	ErrSize     = errors.New("irig168: the header's size is not the datagram's")
	ErrType     = errors.New("irig168: unknown PDU type")
	ErrTime     = errors.New("irig168: the time reference is not a date")
	ErrFormat   = errors.New("irig168: unknown TSPI format")
	ErrTooLarge = errors.New("irig168: too large for one datagram")
)

var be = binary.BigEndian

// A Header opens every PDU (Table 8-1).
//
//	0      1      3          4                5         6       8      12
//	| type | size | sequence | classification | session | spare | time |
type Header struct {
	Type           Type
	Sequence       uint8
	Classification Classification
	Session        uint8 // 0 until the server assigns one
	Time           RTime // since the Accept's time reference
}

func (h *Header) decode(b []byte) error {
	if len(b) < HeaderSize {
		return ErrShort
	}
	*h = Header{Type(b[0]), b[3], Classification(b[4]), b[5], RTime(be.Uint32(b[8:]))}
	if h.Type < TypeAccept || h.Type > TypeSubscribe {
		return ErrType
	}
	if int(be.Uint16(b[1:])) != len(b) {
		return ErrSize
	}
	return nil
}

// append writes h for a PDU of size bytes.
func (h Header) append(dst []byte, size int) []byte {
	dst = append(dst, byte(h.Type), byte(size>>8), byte(size), h.Sequence, byte(h.Classification), h.Session, 0, 0)
	return be.AppendUint32(dst, uint32(h.Time))
}
