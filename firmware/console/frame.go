// Package console carries the control protocol over a serial line that it shares with boot
// messages and noise. It gives both ends ordinary connections: bytes arrive whole, once and in order.
//
// A frame is "~", the bytes below, and a line feed. Control characters, "~" and "}" are sent as
// "}" and the byte XOR 0x40, so no frame can act on a terminal or a boot loader. Whatever is
// outside a frame may be a person typing, and a frame that fails its check is dropped.
//
//	version "1" | sender "L" or "B" | kind | session u32 | offset u32 | data | CRC-32 of all that
package console

import (
	"bufio"
	"encoding/binary"
	"hash/crc32"
)

const (
	version = '1'

	frameStart = '~'
	escape     = '}'
	escapeMask = 0x40

	headerSize = 11
	maxData    = 2048
	maxFrame   = headerSize + maxData + crc32.Size
)

// A side is a frame's sender. It lets each end ignore an echo of its own frames.
type side byte

const (
	laptop side = 'L'
	board  side = 'B'
)

type kind byte

const (
	kindOpen    kind = 'o' // start a session; answered by kindAck
	kindData    kind = 'd' // the stream's bytes from offset on; with none, a sign of life
	kindAck     kind = 'a' // all bytes before offset have arrived
	kindClose   kind = 'c' // the session is over
	kindUnknown kind = 'u' // there is no such session
)

type frame struct {
	from    side
	kind    kind
	session uint32
	offset  uint32
	data    []byte
}

func (f frame) encode() []byte {
	b := []byte{version, byte(f.from), byte(f.kind)}
	b = binary.BigEndian.AppendUint32(b, f.session)
	b = append(binary.BigEndian.AppendUint32(b, f.offset), f.data...)
	b = binary.BigEndian.AppendUint32(b, crc32.ChecksumIEEE(b))
	line := append(make([]byte, 0, len(b)+len(b)/4+2), frameStart)
	for _, c := range b {
		if c < ' ' || c == 0x7f || c == frameStart || c == escape {
			line, c = append(line, escape), c^escapeMask
		}
		line = append(line, c)
	}
	return append(line, '\n')
}

// A frameReader picks the frames out of a line's bytes.
type frameReader struct {
	*bufio.Reader
	body []byte
	// typed, if set, gets the bytes that are no part of a frame.
	typed func(byte)
}

// next returns the next good frame, whose data is valid until the next call.
func (r *frameReader) next() (frame, error) {
	var inFrame bool
	var mask byte
	for {
		c, err := r.ReadByte()
		if err == nil && inFrame && !canFollow(r.body, c) {
			inFrame = false
			r.pass(append([]byte{frameStart}, r.body...)...)
		}
		switch {
		case err != nil:
			return frame{}, err
		case c == frameStart:
			inFrame, mask, r.body = true, 0, r.body[:0]
		case !inFrame:
			r.pass(c)
		case c == '\n' || c == '\r':
			if f, ok := decodeFrame(r.body); ok {
				return f, nil
			}
			inFrame = false
		case c == escape:
			mask = escapeMask
		case len(r.body) == maxFrame:
			inFrame = false
		default:
			r.body, mask = append(r.body, c^mask), 0
		}
	}
}

// canFollow tells the start of a frame from a "~" that a person typed.
func canFollow(body []byte, c byte) bool {
	return len(body) == 0 && c == version || len(body) == 1 && (side(c) == laptop || side(c) == board) || len(body) > 1
}

func (r *frameReader) pass(text ...byte) {
	for _, c := range text {
		if r.typed != nil {
			r.typed(c)
		}
	}
}

func decodeFrame(b []byte) (frame, bool) {
	end := len(b) - crc32.Size
	if end < headerSize || b[0] != version || crc32.ChecksumIEEE(b[:end]) != binary.BigEndian.Uint32(b[end:]) {
		return frame{}, false
	}
	return frame{side(b[1]), kind(b[2]), binary.BigEndian.Uint32(b[3:]), binary.BigEndian.Uint32(b[7:]), b[headerSize:end]}, true
}
