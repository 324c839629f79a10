package exi

import (
	"bytes"
	"fmt"
	"io"
	"slices"

	"github.com/klauspost/compress/flate"
)

var errDeflateCut = fmt.Errorf("%w: %w", ErrDeflate, ErrTruncated)

// An inflater undoes compression, which leaves a body with pre-compression alignment.
type inflater struct {
	source bytes.Reader
	reader io.Reader
	body   []byte
}

// inflate joins the DEFLATE streams in data. With an error it returns what came before it.
func (z *inflater) inflate(data []byte, limit int) (body []byte, err error) {
	z.source.Reset(data)
	defer z.source.Reset(nil)
	if z.reader == nil {
		z.reader = flate.NewReader(&z.source)
	}
	for z.body = z.body[:0]; z.source.Len() > 0 && err == nil; {
		if err = z.reader.(flate.Resetter).Reset(&z.source, nil); err == nil {
			err = z.readStream(limit)
		}
	}
	return z.body, err
}

func (z *inflater) readStream(limit int) error {
	for {
		if len(z.body) == cap(z.body) {
			z.body = slices.Grow(z.body, min(max(1024, len(z.body)), limit+1-len(z.body)))
		}
		n, err := z.reader.Read(z.body[len(z.body):cap(z.body)])
		switch z.body = z.body[:len(z.body)+n]; {
		case len(z.body) > limit:
			return tooLarge(limit)
		case err == io.EOF:
			return nil
		case err == io.ErrUnexpectedEOF:
			return errDeflateCut
		case err != nil:
			return ErrDeflate
		}
	}
}
