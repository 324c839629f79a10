package upload

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"time"

	"github.com/klauspost/compress/flate"

	"github.com/fieldgate/fieldgate/firmware/control"
)

const (
	// Chunks grow and shrink so that each takes about chunkTime, on a UART and on USB alike.
	minChunk  = 2 << 10
	chunkTime = 2 * time.Second
	// patience is how long a node gets for one call. The last reads the whole file.
	patience = 2 * time.Minute
)

// Describe reads size bytes of r and returns the name that a node will know them by.
func Describe(r io.ReaderAt, size int64) (File, error) {
	sum, err := SumOf(io.NewSectionReader(r, 0, size))
	return File{sum, size}, err
}

// Send sends the part of f that the node lacks, and tells progress how many bytes the node has.
// If the connection ends, call it again with a new one.
func Send(ctx context.Context, c *control.Client, f File, r io.ReaderAt, progress func(held int64)) error {
	s := sender{file: f, source: r, size: minChunk}
	p, err := ask(ctx, c, "upload.begin", f)
	for checks := 0; err == nil; {
		switch progress(p.Offset); {
		case p.Complete:
			return nil
		case p.Offset < f.Size:
			p, err = s.send(ctx, c, p.Offset)
		default:
			p, err = ask(ctx, c, "upload.finish", f)
			if checks++; err == nil && !p.Complete && checks == 2 {
				return control.Errorf(control.Failed, "the file arrived damaged twice: it is changing, or the node's storage is failing")
			}
		}
	}
	return err
}

func ask[P File | Chunk](ctx context.Context, c *control.Client, name string, params P) (Progress, error) {
	ctx, cancel := context.WithTimeoutCause(ctx, patience, fmt.Errorf("%s: the node did not answer in %v", name, patience))
	defer cancel()
	return control.Call[Progress](ctx, c, name, params)
}

type sender struct {
	file     File
	source   io.ReaderAt
	size     int64 // of the next chunk
	deflater *flate.Writer
}

func (s *sender) send(ctx context.Context, c *control.Client, offset int64) (Progress, error) {
	chunk := Chunk{File: s.file, Offset: offset, Data: make([]byte, min(s.size, s.file.Size-offset))}
	if n, err := s.source.ReadAt(chunk.Data, offset); n < len(chunk.Data) {
		return Progress{}, control.Errorf(control.Failed, "read the file to send: %v", err)
	}
	if packed := s.deflate(chunk.Data); len(packed) < len(chunk.Data)*15/16 {
		chunk.Data, chunk.Deflated = packed, true
	}
	began := time.Now()
	p, err := ask(ctx, c, "upload.write", chunk)
	if took := time.Since(began); took < chunkTime/2 {
		s.size = min(2*s.size, MaxChunk)
	} else if took > 2*chunkTime {
		s.size = max(s.size/2, minChunk)
	}
	return p, err
}

// deflate cannot fail: its level is valid, and it writes to memory.
func (s *sender) deflate(data []byte) []byte {
	var packed bytes.Buffer
	if s.deflater == nil {
		s.deflater, _ = flate.NewWriter(nil, flate.DefaultCompression)
	}
	s.deflater.Reset(&packed)
	s.deflater.Write(data)
	s.deflater.Close()
	return packed.Bytes()
}
