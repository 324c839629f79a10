package control

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"sync"
)

var errLongLine = errors.New("line too long")

// readObject returns the next line that may be a JSON object, from its first
// brace on. A line over limit is consumed and gives errLongLine.
func readObject(r *bufio.Reader, limit int) ([]byte, error) {
	for {
		var line []byte
		size, err := 0, bufio.ErrBufferFull
		for err == bufio.ErrBufferFull {
			var part []byte
			part, err = r.ReadSlice('\n')
			if size = min(size+len(part), limit+1); size <= limit {
				line = append(line, part...)
			}
		}
		if size > limit {
			return nil, errLongLine
		}
		if at := bytes.IndexByte(line, '{'); at >= 0 {
			return line[at:], nil
		}
		if err != nil {
			return nil, err
		}
	}
}

// A lineWriter writes whole lines from several goroutines.
type lineWriter struct {
	mu sync.Mutex
	w  io.Writer
}

func (w *lineWriter) write(v any) error {
	line, err := marshal(v)
	if err != nil {
		return err
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	_, err = w.w.Write(append(line, '\n'))
	return err
}
