package jdss

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/klauspost/compress/gzip"

	"github.com/fieldgate/fieldgate/stack/jdssiem"
	"github.com/fieldgate/fieldgate/stack/nffi"
)

// A Codec is one of the encodings of Annex C. The same input must give the same output.
type Codec interface {
	// Encode adds the encoded form of an XML document to dst.
	Encode(dst, xml []byte) ([]byte, error)
	// Decode adds the XML to dst. It fails with ErrInflated rather than add more than limit bytes.
	Decode(dst, data []byte, limit int) ([]byte, error)
}

// ErrInflated reports a payload that decodes to more than the limit.
var ErrInflated = fmt.Errorf("the payload inflates to more than %d bytes", jdssiem.MaxSize)

var errNoCodec = errors.New("the encoding is not supported")

func (w *Wire) codec(stack nffi.Type, e nffi.Encoding) (Codec, error) {
	switch {
	case e == nffi.XML:
		return plainCodec{}, nil
	case e == nffi.GZIP:
		return gzipCodec{}, nil
	case e == nffi.EXI && w.EXI[stack] != nil:
		return w.EXI[stack], nil
	}
	return nil, errNoCodec
}

type plainCodec struct{}

func (plainCodec) Encode(dst, xml []byte) ([]byte, error) { return append(dst, xml...), nil }

// Decode needs no check of the limit, which is far above an NFFI payload.
func (plainCodec) Decode(dst, data []byte, _ int) ([]byte, error) { return append(dst, data...), nil }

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

func (gzipCodec) Decode(dst, data []byte, limit int) ([]byte, error) {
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
	return gzipCodec{}.Decode(nil, packed, 2*jdssiem.MaxSize)
}
