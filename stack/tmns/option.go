package tmns

import "errors"

// Kinds of option. Those below 0x80 are a single byte; the others are followed
// by their total length and their data.
const (
	OptionFragmentOffset = 0x86 // uint32: where a fragment's bytes lie in the whole payload
	OptionPackageCount   = 0x87 // uint32

	optionEnd     = 0
	optionPad     = 1
	optionHasData = 0x80
)

// ErrOption reports an option whose length does not fit. The message around it
// is still sound: options never frame a message.
var ErrOption = errors.New("tmns: option has an impossible length")

// An Option is one application-defined field.
type Option struct {
	Kind uint8
	Data []byte
}

// Append adds the wire form of o to dst.
func (o Option) Append(dst []byte) ([]byte, error) {
	switch {
	case o.Kind < optionHasData && len(o.Data) == 0:
		return append(dst, o.Kind), nil
	case o.Kind < optionHasData || len(o.Data) > MaxOptions-2:
		return dst, ErrOption
	}
	return append(append(dst, o.Kind, byte(2+len(o.Data))), o.Data...), nil
}

// An OptionReader is a cursor over a message's options. It can be copied.
type OptionReader struct {
	rest []byte
	err  error
}

// OptionReader returns a cursor at the first option.
func (m *Message) OptionReader() OptionReader { return OptionReader{rest: m.Options} }

// Next reads an option, skipping padding. It returns false at the end or on an error.
func (r *OptionReader) Next(o *Option) bool {
	for len(r.rest) > 0 && r.rest[0] == optionPad {
		r.rest = r.rest[1:]
	}
	b := r.rest
	switch {
	case len(b) == 0 || b[0] == optionEnd:
		return false
	case b[0] < optionHasData:
		*o, r.rest = Option{Kind: b[0]}, b[1:]
	case len(b) < 2 || b[1] < 2 || int(b[1]) > len(b):
		r.err = ErrOption
		return false
	default:
		*o, r.rest = Option{Kind: b[0], Data: b[2:b[1]]}, b[b[1]:]
	}
	return true
}

// Err returns what stopped Next, or nil if it reached the end.
func (r *OptionReader) Err() error { return r.err }
