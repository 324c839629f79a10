package mdl

import (
	"bufio"
	"bytes"
	"fmt"
	"io"

	"github.com/fieldgate/fieldgate/stack/textenc"
)

// maxConverted is the largest file, in bytes, that may be other than UTF-8.
const maxConverted = 8 << 20

// input feeds the XML decoder UTF-8, and holds it to the size limits.
type input struct {
	r         *bufio.Reader
	size      int
	tokenSize int
}

// newInput streams UTF-8. A file in another encoding is converted in memory.
func newInput(r io.Reader) (*input, error) {
	in := bufio.NewReader(r)
	head, _ := in.Peek(512) // an error comes back with the next read
	if plain, err := textenc.DecodeXML(head); err == nil && bytes.Equal(plain, bytes.TrimPrefix(head, []byte("\ufeff"))) {
		in.Discard(len(head) - len(plain))
		return &input{r: in}, nil
	}
	text, err := io.ReadAll(io.LimitReader(in, maxConverted+1))
	if err != nil {
		return nil, err
	}
	if len(text) > maxConverted {
		return nil, &Error{Line: 1, Problem: fmt.Sprintf("a file over %d MiB must be saved as UTF-8", maxConverted>>20)}
	}
	if text, err = textenc.DecodeXML(text); err != nil {
		return nil, &Error{Line: 1, Problem: err.Error()}
	}
	return &input{r: bufio.NewReader(bytes.NewReader(text))}, nil
}

func (in *input) ReadByte() (byte, error) {
	if in.size++; in.size > MaxSize {
		return 0, fmt.Errorf("the file is larger than %d MiB", MaxSize>>20)
	}
	if in.tokenSize++; in.tokenSize > MaxToken {
		return 0, fmt.Errorf("a tag, text or comment is longer than %d MiB", MaxToken>>20)
	}
	return in.r.ReadByte()
}

// Read makes input an io.Reader; the decoder itself calls ReadByte.
func (in *input) Read(b []byte) (int, error) { return in.r.Read(b) }
