package jdssexi

import (
	"errors"
	"fmt"
	"sync"

	"github.com/fieldgate/fieldgate/stack/exi"
	"github.com/fieldgate/fieldgate/stack/jdssiem"
)

// ErrMismatch marks a stream that is sound as far as can be told without a
// grammar, but is no JDSSIEM message under ours, nor under none.
var ErrMismatch = errors.New("the sender probably uses other EXI schemas")

// keptSize is the most XML after which an encoder or decoder is used again.
// Larger messages are rare, and their buffers should not outlive them.
const keptSize = 64 << 10

// usualRatio is how much larger than its stream the XML of a short message is.
const usualRatio = 16

// Options configure a Codec.
type Options struct {
	Grammar *exi.Grammar
	// Effort applies to messages of up to 512 KiB of XML. Larger ones get exi.Fast, which bounds the time.
	Effort exi.Effort
	// Schemaless sends without the Grammar, for a net whose gateways are not schema aware (C.2).
	Schemaless bool
}

// A Codec encodes and decodes the messages of one stack. It is safe for concurrent use.
type Codec struct {
	opts              Options
	encoders          [exi.Best + 1]sync.Pool // by effort, for messages with no needs
	informed, unaware sync.Pool               // of decoders
}

// New returns a Codec.
func New(opts Options) *Codec { return &Codec{opts: opts} }

// Options returns what New was given.
func (c *Codec) Options() Options { return c.opts }

// Decode adds the XML of a stream to dst. The stream may be schema-less (C.2),
// and may state other options in its header. XML of more than jdssiem.MaxSize
// bytes is [exi.ErrTooLarge].
func (c *Codec) Decode(dst, stream []byte) ([]byte, error) {
	out, err := c.decode(dst, stream, c.opts.Grammar)
	if err == nil || len(stream) <= 1 || errors.Is(err, exi.ErrNotEXI) || errors.Is(err, exi.ErrDeflate) || errors.Is(err, errors.ErrUnsupported) {
		return out, err // no grammar is to blame
	}
	out, unaware := c.decode(dst, stream, nil)
	switch {
	case unaware == nil || errors.Is(unaware, exi.ErrTooLarge):
		return out, unaware
	case errors.Is(err, exi.ErrTooLarge):
		return dst, err
	}
	return dst, fmt.Errorf("%w: %w", ErrMismatch, err)
}

func (c *Codec) decode(dst, stream []byte, g *exi.Grammar) (out []byte, err error) {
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
	xml, err := d.Decode(make([]byte, 0, min(usualRatio*len(stream), keptSize)), stream)
	ownPrefixes := d.Options().Preserve&exi.PreservePrefixes != 0
	if err == nil && len(xml) <= keptSize { // after an error, what it holds is unknown
		pool.Put(d)
	}
	if err == nil {
		out, err = appendTidy(dst, xml, ownPrefixes)
	}
	if err == nil && len(out)-len(dst) > jdssiem.MaxSize {
		err = fmt.Errorf("%w: the limit is %d bytes", exi.ErrTooLarge, jdssiem.MaxSize)
	}
	if err != nil {
		return dst, err
	}
	return out, nil
}
