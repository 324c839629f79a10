// Package tmns reads and writes the data messages of the Telemetry Network
// Standard (IRIG 106 Chapter 24) and keeps the transfer rules of Chapter 26:
// sequence numbers, timestamps, fragmentation and flags.
//
// It does no I/O, and in the steady state it does not allocate.
package tmns

import (
	"encoding/binary"
	"errors"
	"math"
)

// Sizes and ports that the standard sets.
const (
	HeaderSize  = 24 // bytes in a message header
	MaxOptions  = 60 // bytes of options in a message
	DefaultPort = 55555

	version = 1
)

// Errors of Decode and Append.
var (
	ErrShort       = errors.New("tmns: message is shorter than its 24-byte header")
	ErrVersion     = errors.New("tmns: message version is not 1")
	ErrType        = errors.New("tmns: message type is not data")
	ErrLength      = errors.New("tmns: message length is less than its header and options")
	ErrTruncated   = errors.New("tmns: message is cut short of its stated length")
	ErrTime        = errors.New("tmns: timestamp is out of range")
	ErrLongOptions = errors.New("tmns: options are longer than 60 bytes")
	ErrTooLarge    = errors.New("tmns: message is too large")
)

// A Message is a TmNSDataMessage, or a fragment of one.
//
//	+-------+-------+-------+-------+-------------------------------+
//	|version|option |   0   | type  |             flags             |
//	|       | words |       |       |                               |
//	+-------+-------+-------+-------+-------------------------------+
//	|                 message definition ID (MDID)                  |
//	|                        sequence number                        |
//	|                  length of the whole message                  |
//	|                            seconds                            |
//	|                          nanoseconds                          |
//	+---------------------------------------------------------------+
//	|                    options, then packages                     |
type Message struct {
	Flags    Flags
	MDID     uint32
	Sequence uint32
	Time     Time
	Options  []byte // the application-defined fields; see OptionReader
	Payload  []byte // see Packages
}

// EndOfData returns the empty message that ends a data channel (26.4.2.2).
func EndOfData() Message { return Message{Flags: FlagEndOfData} }

// Length returns the size of the message whose header starts b. It is all that
// frames messages on a stream.
func Length(b []byte) (int, error) {
	switch {
	case len(b) < HeaderSize:
		return 0, ErrShort
	case b[0]>>4 != version:
		return 0, ErrVersion
	}
	n := binary.BigEndian.Uint32(b[12:])
	switch {
	case n < HeaderSize+4*uint32(b[0]&0xf):
		return 0, ErrLength
	case n > math.MaxInt32:
		return 0, ErrTooLarge
	}
	return int(n), nil
}

// Decode reads one message from the start of b; Len then tells where it ends.
// The result borrows b and is valid until b is reused.
func (m *Message) Decode(b []byte) error {
	n, err := Length(b)
	if err != nil {
		return err
	}
	nanoseconds := binary.BigEndian.Uint32(b[20:])
	switch {
	case b[1]&0xf != 0:
		return ErrType
	case n > len(b):
		return ErrTruncated
	case nanoseconds >= 1e9:
		return ErrTime
	}
	payload := HeaderSize + 4*int(b[0]&0xf)
	m.Flags = Flags(binary.BigEndian.Uint16(b[2:]))
	m.MDID = binary.BigEndian.Uint32(b[4:])
	m.Sequence = binary.BigEndian.Uint32(b[8:])
	m.Time = NewTime(binary.BigEndian.Uint32(b[16:]), nanoseconds)
	m.Options, m.Payload = b[HeaderSize:payload:payload], b[payload:n:n]
	return nil
}

// Len returns the size of m on the wire.
func (m *Message) Len() int { return HeaderSize + padded(len(m.Options)) + len(m.Payload) }

// Append adds the wire form of m to dst. It allocates only if dst is too small.
func (m *Message) Append(dst []byte) ([]byte, error) {
	switch {
	case len(m.Options) > MaxOptions:
		return dst, ErrLongOptions
	case m.Time < 0 || m.Time > MaxTime:
		return dst, ErrTime
	case len(m.Payload) > math.MaxInt32-HeaderSize-MaxOptions:
		return dst, ErrTooLarge
	}
	dst = append(dst, version<<4|byte(padded(len(m.Options))/4), 0)
	dst = binary.BigEndian.AppendUint16(dst, uint16(m.Flags))
	dst = binary.BigEndian.AppendUint32(dst, m.MDID)
	dst = binary.BigEndian.AppendUint32(dst, m.Sequence)
	dst = binary.BigEndian.AppendUint32(dst, uint32(m.Len()))
	dst = binary.BigEndian.AppendUint32(dst, m.Time.Seconds())
	dst = binary.BigEndian.AppendUint32(dst, m.Time.Nanoseconds())
	return append(appendPadded(dst, m.Options), m.Payload...), nil
}

// padded rounds n up to whole 32-bit words.
func padded(n int) int { return (n + 3) &^ 3 }

func appendPadded(dst, b []byte) []byte {
	var zeros [3]byte
	return append(append(dst, b...), zeros[:padded(len(b))-len(b)]...)
}
