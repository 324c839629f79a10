package jdssexi

import (
	"fmt"

	"github.com/fieldgate/fieldgate/stack/exi"
	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/jdssiem"
)

// mostForBest is the most XML that gets the best effort.
const mostForBest = 512 << 10

// A Size is what a message takes.
type Size struct {
	Stream int // bytes at the fast effort; the best takes fewer
	// Decoded is what counts toward a receiver's limit of jdssiem.MaxSize.
	Decoded int
	// Additive says that the message needs nothing that would also make others
	// larger in a shared envelope. The sizes of such messages add up to a bound on theirs together.
	Additive bool
}

// Encode adds the stream of a JDSSIEM message to dst. Its header is one byte,
// unless the message needs its prefixes. The stream is read back, so what
// Encode accepts, a receiver with the same grammar accepts too.
func (c *Codec) Encode(dst, xml []byte) ([]byte, error) {
	effort := c.opts.Effort
	if len(xml) > mostForBest {
		effort = exi.Fast
	}
	stream, _, err := c.encodeChecked(xml, effort)
	return append(dst, stream...), err
}

// Measure is like Encode, but is always quick, and returns only the size.
func (c *Codec) Measure(xml []byte) (Size, error) {
	_, size, err := c.encodeChecked(xml, exi.Fast)
	return size, err
}

func (c *Codec) encodeChecked(xml []byte, effort exi.Effort) ([]byte, Size, error) {
	for n, events := survey(xml); ; n.prefixes = true {
		stream, err := c.encode(xml, n, effort)
		if err != nil {
			return nil, Size{}, err
		}
		decoded, err := c.decode(nil, stream, c.sending())
		if err == nil {
			err = checkPayloads(decoded)
		}
		if err == nil {
			return stream, Size{len(stream), max(len(xml), len(decoded), events), n == needs{}}, nil
		}
		// Without prefixes, a text that often changes namespace grows by a declaration each time.
		if n.prefixes {
			return nil, Size{}, fmt.Errorf("a receiver could not decode it: %w", err)
		}
	}
}

func checkPayloads(xml []byte) error {
	if len(xml) <= jdssdm.MaxSize {
		return nil
	}
	var m jdssiem.Message
	err := m.Decode(xml)
	for _, payload := range m.Payloads {
		if len(payload) > jdssdm.MaxSize {
			return fmt.Errorf("%w: a payload comes out as %d bytes, and the limit is %d", exi.ErrTooLarge, len(payload), jdssdm.MaxSize)
		}
	}
	return err
}

func (c *Codec) sending() *exi.Grammar {
	if c.opts.Schemaless {
		return nil
	}
	return c.opts.Grammar
}

func (c *Codec) encode(xml []byte, n needs, effort exi.Effort) (stream []byte, err error) {
	var e *exi.Encoder
	if n == (needs{}) && len(xml) <= keptSize {
		e, _ = c.encoders[effort].Get().(*exi.Encoder)
		defer func() { c.encoders[effort].Put(e) }()
	}
	if e == nil {
		opts := exi.Options{Grammar: c.sending(), Alignment: exi.Compression, Effort: effort, KeepSpace: n.space}
		if n.prefixes {
			opts.Preserve, opts.IncludeOptions = exi.PreservePrefixes, true
		}
		if e, err = exi.NewEncoder(opts); err != nil {
			return nil, err
		}
	}
	return e.Encode(nil, xml)
}
