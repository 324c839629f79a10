package jdssexi

import (
	"errors"
	"fmt"
	"sync"

	"github.com/fieldgate/fieldgate/stack/exi"
	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/jdssiem"
)

// ErrMismatch marks a stream that is sound as far as can be told without a
// grammar, but is no JDSSIEM message under ours, nor under none.
var ErrMismatch = errors.New("the sender probably uses other EXI schemas")

// keptSize is the most XML after which an encoder or decoder is used again.
// Larger messages are rare, and their buffers should not outlive them.
const keptSize = 64 << 10

// Options configure a Codec.
type Options struct {
	Grammar *exi.Grammar
	Effort  exi.Effort
	// Schemaless sends without the Grammar, for a net whose gateways are not schema aware (C.2).
	Schemaless bool
}

// A Codec encodes and decodes the messages of one stack. It is safe for concurrent use.
type Codec struct {
	opts              Options
	encoders          sync.Pool // for messages with no needs
	informed, unaware sync.Pool // of decoders
}

// New returns a Codec.
func New(opts Options) *Codec { return &Codec{opts: opts} }

// Options returns what New was given.
func (c *Codec) Options() Options { return c.opts }

// Encode adds the stream of a JDSSIEM message to dst. Its header is one byte,
// unless the message needs its prefixes. The stream is read back, so what
// Encode accepts, a receiver with the same grammar accepts too.
func (c *Codec) Encode(dst, xml []byte) ([]byte, error) {
	limit := jdssiem.MaxSize
	if len(xml) <= jdssdm.MaxSize { // then its payload must stay within that limit
		limit = jdssdm.MaxSize
	}
	for needs := needsOf(xml); ; needs.prefixes = true {
		out, err := c.encode(dst, xml, needs)
		if err != nil {
			return dst, err
		}
		if _, err = c.decode(nil, out[len(dst):], c.sending(), limit); err == nil {
			return out, nil
		}
		// Without prefixes, a text that often changes namespace grows by a declaration each time.
		if needs.prefixes {
			return dst, fmt.Errorf("a receiver could not decode it: %w", err)
		}
	}
}

func (c *Codec) sending() *exi.Grammar {
	if c.opts.Schemaless {
		return nil
	}
	return c.opts.Grammar
}

func (c *Codec) encode(dst, xml []byte, n needs) (out []byte, err error) {
	var e *exi.Encoder
	if n == (needs{}) && len(xml) <= keptSize {
		e, _ = c.encoders.Get().(*exi.Encoder)
		defer func() { c.encoders.Put(e) }()
	}
	if e == nil {
		opts := exi.Options{Grammar: c.sending(), Alignment: exi.Compression, Effort: c.opts.Effort, KeepSpace: n.space}
		if n.prefixes {
			opts.Preserve, opts.IncludeOptions = exi.PreservePrefixes, true
		}
		if e, err = exi.NewEncoder(opts); err != nil {
			return dst, err
		}
	}
	return e.Encode(dst, xml)
}

// Decode adds the XML of a stream to dst. The stream may be schema-less (C.2),
// and may state other options in its header. XML of more than jdssiem.MaxSize
// bytes is [exi.ErrTooLarge].
func (c *Codec) Decode(dst, stream []byte) ([]byte, error) {
	out, err := c.decode(dst, stream, c.opts.Grammar, jdssiem.MaxSize)
	if err == nil || len(stream) <= 1 || errors.Is(err, exi.ErrNotEXI) || errors.Is(err, exi.ErrDeflate) || errors.Is(err, errors.ErrUnsupported) {
		return out, err // no grammar is to blame
	}
	out, unaware := c.decode(dst, stream, nil, jdssiem.MaxSize)
	switch {
	case unaware == nil || errors.Is(unaware, exi.ErrTooLarge):
		return out, unaware
	case errors.Is(err, exi.ErrTooLarge):
		return dst, err
	}
	return dst, fmt.Errorf("%w: %w", ErrMismatch, err)
}

func (c *Codec) decode(dst, stream []byte, g *exi.Grammar, limit int) (out []byte, err error) {
	pool := &c.informed
	if g == nil {
		pool = &c.unaware
	}
	d, _ := pool.Get().(*exi.Decoder)
	if d == nil {
		if d, err = exi.NewDecoder(exi.Options{Grammar: g, Alignment: exi.Compression, MaxSize: jdssiem.MaxSize}); err != nil {
			return dst, err
		}
	}
	xml, err := d.Decode(nil, stream)
	ownPrefixes := d.Options().Preserve&exi.PreservePrefixes != 0
	if len(xml) <= keptSize && !errors.Is(err, exi.ErrTooLarge) {
		pool.Put(d)
	}
	if err == nil {
		out, err = appendTidy(dst, xml, ownPrefixes)
	}
	if err == nil && len(out)-len(dst) > limit {
		err = fmt.Errorf("%w: the limit is %d bytes", exi.ErrTooLarge, limit)
	}
	if err != nil {
		return dst, err
	}
	return out, nil
}
