package textenc

import (
	"bytes"
	"encoding/binary"
	"errors"
	"strings"
	"testing"
	"unicode/utf16"
)

func toUTF16(s string, order binary.AppendByteOrder) (b []byte) {
	for _, u := range utf16.Encode([]rune(s)) {
		b = order.AppendUint16(b, u)
	}
	return b
}

func TestDecode(t *testing.T) {
	const text = "name = Zoë 𝄞"
	for name, in := range map[string][]byte{
		"plain":             []byte(text),
		"UTF-8 mark":        []byte("\ufeff" + text),
		"UTF-16LE":          toUTF16("\ufeff"+text, binary.LittleEndian),
		"UTF-16BE":          toUTF16("\ufeff"+text, binary.BigEndian),
		"UTF-16LE, no mark": toUTF16(text, binary.LittleEndian),
		"UTF-16BE, no mark": toUTF16(text, binary.BigEndian),
	} {
		if got, err := Decode(in); err != nil || string(got) != text {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestDecodeRefuses(t *testing.T) {
	for in, want := range map[string]error{
		"\xff\xfea\x00b":                ErrUTF16,
		"\xff\xfe\x00\xd8":              ErrUTF16,
		"\xff\xfe\x00\xd8a\x00":         ErrUTF16,
		"\xff\xfe\x00\x00a\x00\x00\x00": ErrUTF32,
	} {
		if _, err := Decode([]byte(in)); !errors.Is(err, want) {
			t.Errorf("%q: got %v, want %v", in, err, want)
		}
	}
}

func TestDecodeXML(t *testing.T) {
	doc := func(encoding, text string) string {
		return `<?xml version="1.0" encoding="` + encoding + `"?><a>` + text + `</a>`
	}
	for _, c := range []struct{ in, want string }{
		{doc("ISO-8859-1", "Zo\xeb"), "Zoë"},
		{doc("windows-1252", "\x80\x93\x9f"), "€“Ÿ"},
		{doc("utf-16", "Zoë"), "Zoë"},
		{"\ufeff" + doc("ISO-8859-1", "Zoë"), "Zoë"},
		{string(toUTF16("\ufeff"+doc("UTF-16", "Zoë"), binary.BigEndian)), "Zoë"},
	} {
		if got, err := DecodeXML([]byte(c.in)); err != nil || string(got) != doc("UTF-8", c.want) {
			t.Errorf("%q: got %q, %v", c.in, got, err)
		}
	}
	if _, err := DecodeXML([]byte(doc("Shift_JIS", ""))); err == nil || !strings.Contains(err.Error(), "Shift_JIS") {
		t.Errorf("an unknown encoding gave %v", err)
	}
}

func FuzzDecodeXML(f *testing.F) {
	f.Add([]byte("<?xml version='1.0' encoding='latin1'?><a>\xeb</a>"))
	f.Add(toUTF16("\ufeff<a/>", binary.LittleEndian))
	f.Fuzz(func(t *testing.T, in []byte) {
		before := bytes.Clone(in)
		out, _ := DecodeXML(in)
		if !bytes.Equal(in, before) || len(out) > 3*len(in)+5 {
			t.Fatalf("%q became %q and gave %q", before, in, out)
		}
	})
}
