// Package textenc turns text as people's programs save it into UTF-8.
//
// It acts only on what the text marks: a byte-order mark, the zero bytes of
// UTF-16, or an XML declaration. An unmarked legacy code page is ambiguous, so
// such bytes pass unchanged for the caller's parser to report.
package textenc

import (
	"bytes"
	"encoding/binary"
	"errors"
	"unicode/utf16"
	"unicode/utf8"
)

// Errors for text that is not what its marks say.
var (
	ErrUTF16 = errors.New("the UTF-16 text is cut short or has half a surrogate pair")
	ErrUTF32 = errors.New("the text is UTF-32: save it as UTF-8")
)

type form uint8

const (
	formUTF8 form = iota
	formUTF16LE
	formUTF16BE
	formLatin1
	formWindows1252
)

// Decode returns b as UTF-8 with no byte-order mark. The result may borrow b.
func Decode(b []byte) ([]byte, error) {
	f, mark, err := sniff(b)
	if err != nil {
		return nil, err
	}
	return f.decode(b[mark:])
}

// sniff returns the form of the text that starts with b, and the length of its mark.
func sniff(b []byte) (f form, mark int, err error) {
	switch {
	case bytes.HasPrefix(b, []byte("\xff\xfe\x00\x00")), bytes.HasPrefix(b, []byte("\x00\x00\xfe\xff")):
		return 0, 0, ErrUTF32
	case bytes.HasPrefix(b, []byte("\xef\xbb\xbf")):
		return formUTF8, 3, nil
	case bytes.HasPrefix(b, []byte("\xff\xfe")):
		return formUTF16LE, 2, nil
	case bytes.HasPrefix(b, []byte("\xfe\xff")):
		return formUTF16BE, 2, nil
	case len(b) >= 4 && b[0] != 0 && b[1] == 0 && b[2] != 0 && b[3] == 0:
		return formUTF16LE, 0, nil
	case len(b) >= 4 && b[0] == 0 && b[1] != 0 && b[2] == 0 && b[3] != 0:
		return formUTF16BE, 0, nil
	}
	return formUTF8, 0, nil
}

func (f form) decode(b []byte) ([]byte, error) {
	switch f {
	case formUTF16LE:
		return fromUTF16(b, binary.LittleEndian)
	case formUTF16BE:
		return fromUTF16(b, binary.BigEndian)
	case formLatin1, formWindows1252:
		return fromBytes(b, f == formWindows1252), nil
	}
	return b, nil
}

func fromUTF16(b []byte, order binary.ByteOrder) ([]byte, error) {
	out := make([]byte, 0, len(b)/2+utf8.UTFMax)
	for ; len(b) >= 2; b = b[2:] {
		r := rune(order.Uint16(b))
		if utf16.IsSurrogate(r) {
			if b = b[2:]; len(b) < 2 {
				return nil, ErrUTF16
			}
			if r = utf16.DecodeRune(r, rune(order.Uint16(b))); r == utf8.RuneError {
				return nil, ErrUTF16
			}
		}
		out = utf8.AppendRune(out, r)
	}
	if len(b) != 0 {
		return nil, ErrUTF16
	}
	return out, nil
}

// windows1252 holds the characters of bytes 0x80 to 0x9f, where it differs from Latin-1.
var windows1252 = []rune("€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ")

func fromBytes(b []byte, windows bool) []byte {
	out := make([]byte, 0, len(b)+len(b)/16)
	for _, c := range b {
		r := rune(c)
		if windows && c >= 0x80 && c <= 0x9f {
			r = windows1252[c-0x80]
		}
		out = utf8.AppendRune(out, r)
	}
	return out
}
