package tmns

import (
	"encoding/binary"
	"errors"
)

// offsetOptionSize is the room that a fragment's offset takes, padded.
const offsetOptionSize = 8

// MinFragmentSize is the least size into which any message can be cut.
const MinFragmentSize = HeaderSize + MaxOptions + 4

// ErrFragmentSize reports a size limit that leaves no room for a payload.
var ErrFragmentSize = errors.New("tmns: fragment size is too small")

// A Fragmenter cuts a message into pieces that fit a datagram (26.5.3).
// The zero value has nothing to cut.
type Fragmenter struct {
	whole   Message
	options [MaxOptions]byte
	room    int // payload bytes in a piece
	offset  int
	more    bool
}

// Reset starts on m, to be cut into pieces of at most size bytes. A message
// that fits is its own single piece. The pieces borrow m's payload.
func (f *Fragmenter) Reset(m *Message, size int) error {
	f.whole, f.offset, f.room, f.more = *m, 0, len(m.Payload), false
	switch {
	case len(m.Options) > MaxOptions:
		return ErrLongOptions
	case m.Len() <= size:
	case m.Flags.Fragment() != 0:
		return ErrFragment
	case size < MinFragmentSize:
		return ErrFragmentSize
	default:
		f.room = (size - HeaderSize - padded(len(f.pieceOptions()))) &^ 3
	}
	f.more = true
	return nil
}

// Next sets piece to the next piece, which is valid until the following call.
// Pieces are numbered on from the message's own sequence number.
func (f *Fragmenter) Next(piece *Message) bool {
	if !f.more {
		return false
	}
	end := min(f.offset+f.room, len(f.whole.Payload))
	*piece, f.more = f.whole, end < len(f.whole.Payload)
	switch {
	case f.offset == 0 && !f.more:
		return true
	case f.offset == 0:
		piece.Flags |= FragmentFirst
	case f.more:
		piece.Flags |= FragmentMiddle
	default:
		piece.Flags |= FragmentLast
	}
	piece.Options, piece.Payload = f.pieceOptions(), f.whole.Payload[f.offset:end]
	f.offset = end
	f.whole.Sequence++
	return true
}

// pieceOptions puts the offset before the message's own options, if it fits.
func (f *Fragmenter) pieceOptions() []byte {
	if len(f.whole.Options) > MaxOptions-offsetOptionSize {
		return f.whole.Options
	}
	b := binary.BigEndian.AppendUint32(append(f.options[:0], OptionFragmentOffset, 6), uint32(f.offset))
	return append(append(b, optionPad, optionPad), f.whole.Options...)
}

// fragmentOffset returns the offset that m states, or -1.
func (m *Message) fragmentOffset() int64 {
	var o Option
	for r := m.OptionReader(); r.Next(&o); {
		if o.Kind == OptionFragmentOffset && len(o.Data) == 4 {
			return int64(binary.BigEndian.Uint32(o.Data))
		}
	}
	return -1
}

// appendWholeOptions adds the options of a fragment, less its offset, to dst.
func (m *Message) appendWholeOptions(dst []byte) []byte {
	var o Option
	r := m.OptionReader()
	for r.Next(&o) {
		if o.Kind != OptionFragmentOffset {
			dst, _ = o.Append(dst) // what was read can be written
		}
	}
	if r.Err() != nil {
		dst = append(dst, r.rest...)
	}
	return dst
}
