// Package upload moves a file to a node over the control protocol. A file is known by its SHA-256
// and kept on the node's disk as it arrives, so a transfer goes on where it stopped, whether the
// cable was pulled or the node restarted. The call that uses the file then names it by that sum.
package upload

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
)

// Limits on what a node takes.
const (
	MaxSize  = 256 << 20 // bytes in one file, and in all that wait together
	MaxFiles = 2048      // files that wait
	MaxChunk = 128 << 10 // bytes in one "upload.write"
)

// A Sum is a file's SHA-256. In JSON it is hexadecimal.
type Sum [sha256.Size]byte

// SumOf reads r to its end.
func SumOf(r io.Reader) (Sum, error) {
	h := sha256.New()
	_, err := io.Copy(h, r)
	return Sum(h.Sum(nil)), err
}

func (s Sum) String() string { return hex.EncodeToString(s[:]) }

// MarshalText implements encoding.TextMarshaler.
func (s Sum) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (s *Sum) UnmarshalText(text []byte) error {
	b, err := hex.DecodeString(string(text))
	if err != nil || len(b) != len(s) {
		return errors.New("a SHA-256 is 64 hexadecimal digits")
	}
	*s = Sum(b)
	return nil
}

// A File is the parameter of "upload.begin" and "upload.finish".
type File struct {
	Sum  Sum   `json:"sha256"`
	Size int64 `json:"size"`
}

// A Chunk is the parameter of "upload.write".
type Chunk struct {
	File
	Offset int64  `json:"offset"`
	Data   []byte `json:"data"`
	// Deflated says that Data is compressed as RFC 1951 describes.
	Deflated bool `json:"deflated,omitempty"`
}

// Progress is the result of each of the three calls.
type Progress struct {
	// Offset is where the next chunk starts.
	Offset int64 `json:"offset"`
	// Complete says that the file is whole, checked and on disk.
	Complete bool `json:"complete"`
}
