package jdss

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/klauspost/compress/gzip"

	"github.com/fieldgate/fieldgate/stack/jdssexi"
	"github.com/fieldgate/fieldgate/stack/jdssiem"
	"github.com/fieldgate/fieldgate/stack/nffi"
)

// A codec is one of the encodings of Annex C. The same input must give the same output.
type codec interface {
	// Encode adds the encoded form of an XML document to dst.
	Encode(dst, xml []byte) ([]byte, error)
	// Decode adds the XML to dst. It fails rather than add more than jdssiem.MaxSize bytes.
	Decode(dst, data []byte) ([]byte, error)
}

// ErrInflated reports a payload that decodes to more than the limit.
var ErrInflated = fmt.Errorf("the payload inflates to more than %d bytes", jdssiem.MaxSize)

var errNoCodec = errors.New("the encoding is not supported")

// codecs holds the EXI codec of each stack.
type codecs map[nffi.Type]*jdssexi.Codec

// codecs gives each of the stacks a codec with opts and its own grammar.
func (w *Wire) codecs(stacks []nffi.Type, opts jdssexi.Options) codecs {
	c := codecs{}
	for _, stack := range stacks {
		if opts.Grammar = w.EXI[stack]; opts.Grammar == nil {
			opts.Grammar = jdssexi.Builtin(stack)
		}
		c[stack] = jdssexi.New(opts)
	}
	return c
}

func (c codecs) pick(stack nffi.Type, e nffi.Encoding) (codec, error) {
	switch e {
	case nffi.XML:
		return plainCodec{}, nil
	case nffi.GZIP:
		return gzipCodec{}, nil
	case nffi.EXI:
		return c[stack], nil
	}
	return nil, errNoCodec
}

type plainCodec struct{}

func (plainCodec) Encode(dst, xml []byte) ([]byte, error) { return append(dst, xml...), nil }

// Decode needs no check of the limit, which is far above an NFFI payload.
func (plainCodec) Decode(dst, data []byte) ([]byte, error) { return append(dst, data...), nil }

type gzipCodec struct{}

// The compressor's tables take about 1 MB, which a pool gives back when the gateway is idle.
var (
	gzipWriters = sync.Pool{New: func() any {
		w, _ := gzip.NewWriterLevel(nil, gzip.BestCompression) // the level is valid
		return w
	}}
	gzipReaders = sync.Pool{New: func() any { return new(gzip.Reader) }}
)

func (gzipCodec) Encode(dst, xml []byte) ([]byte, error) {
	w, out := gzipWriters.Get().(*gzip.Writer), bytes.NewBuffer(dst)
	defer gzipWriters.Put(w)
	w.Reset(out)
	_, err := w.Write(xml)
	err = errors.Join(err, w.Close())
	return out.Bytes(), err
}

func (gzipCodec) Decode(dst, data []byte) ([]byte, error) { return gunzip(dst, data, jdssiem.MaxSize) }

func gunzip(dst, data []byte, limit int) ([]byte, error) {
	r, out := gzipReaders.Get().(*gzip.Reader), bytes.NewBuffer(dst)
	defer gzipReaders.Put(r)
	if err := r.Reset(bytes.NewReader(data)); err != nil {
		return dst, err
	}
	n, err := out.ReadFrom(io.LimitReader(r, int64(limit)+1))
	if n > int64(limit) {
		return dst, ErrInflated
	}
	return out.Bytes(), err
}

// Pack returns the form in which a gateway keeps a message, in memory and in a
// Record. It is GZIP, so that fifty overlays in a repair window fit a small board.
func Pack(xml []byte) []byte {
	packed, _ := gzipCodec{}.Encode(nil, xml) // writing to memory cannot fail
	return bytes.Clone(packed)
}

// Unpack reverses Pack.
func Unpack(packed []byte) ([]byte, error) {
	return gunzip(nil, packed, 2*jdssiem.MaxSize)
}
