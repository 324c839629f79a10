package mdl

import (
	"strings"
	"testing"
	"unicode/utf16"
)

func TestEncodingsThatEditorsSave(t *testing.T) {
	text := rigText(t)
	wide := []byte{0xff, 0xfe}
	for _, c := range utf16.Encode([]rune(text)) {
		wide = append(wide, byte(c), byte(c>>8))
	}
	for name, saved := range map[string]string{
		"byte-order mark": "\ufeff" + text,
		"UTF-16":          string(wide),
		"Latin-1":         strings.NewReplacer("UTF-8", "ISO-8859-1", "é", "\xe9").Replace(text),
		"CRLF":            strings.ReplaceAll(text, "\n", "\r\n"),
	} {
		if got := mustRead(t, saved).Measurements[0].Name; got != "Wing strain é" {
			t.Errorf("%s: %q", name, got)
		}
	}
}
