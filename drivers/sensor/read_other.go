//go:build !linux

package sensor

import (
	"errors"
	"io"
	"os"
)

const openFlags = 0

func (f *File) readAll() ([]byte, error) {
	file, err := os.Open(f.path)
	if err != nil {
		return nil, errors.Unwrap(err)
	}
	defer file.Close()
	return f.fill(func(b []byte) (int, error) {
		n, err := file.Read(b)
		if err == io.EOF {
			err = nil
		}
		return n, errors.Unwrap(err)
	})
}
