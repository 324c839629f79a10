package datatype

import (
	"encoding/binary"
	"slices"
	"unicode/utf8"

	"github.com/fieldgate/fieldgate/stack/exi/internal/bitio"
	"github.com/fieldgate/fieldgate/stack/internal/xmlscan"
)

// A Charset is a restricted character set, sorted (section 7.1.10.1). The nil Charset is no restriction.
type Charset []rune

// The sets of Table 7-2.
var (
	lexicalBase64  = lexicalString("+/=" + base64Digits[:62])
	lexicalHex     = lexicalString(hexDigits + "abcdef")
	lexicalBoolean = lexicalString("01aeflrstu")
	lexicalDate    = lexicalString("+-.0123456789:TZ")
	lexicalDecimal = lexicalString("+-.0123456789")
	lexicalFloat   = lexicalString("+-.0123456789EFINae")
	lexicalInteger = lexicalString("+-0123456789")
)

func lexicalString(chars string) *Type {
	set := Charset("\t\n\r " + chars)
	slices.Sort(set)
	return newString(set)
}

// Length returns the number of characters in text.
func Length(text []byte) int {
	var seen uint64
	rest := text
	for ; len(rest) >= 8; rest = rest[8:] {
		seen |= binary.LittleEndian.Uint64(rest)
	}
	for _, c := range rest {
		seen |= uint64(c)
	}
	if seen&0x8080808080808080 == 0 {
		return len(text)
	}
	length := 0
	for _, c := range text {
		if utf8.RuneStart(c) {
			length++
		}
	}
	return length
}

// WriteString writes a String without restriction, adding extra to its length.
func WriteString(w *bitio.Writer, text []byte, extra int) {
	length := Length(text)
	w.Uint(uint64(length + extra))
	Charset(nil).Write(w, text, length)
}

// Write writes the characters of text, of which there are length.
func (s Charset) Write(w *bitio.Writer, text []byte, length int) {
	if s == nil && length == len(text) {
		w.Bytes(text)
		return
	}
	width := bitio.Width(len(s) + 1)
	for len(text) > 0 {
		c, size := utf8.DecodeRune(text)
		text = text[size:]
		if i, found := slices.BinarySearch(s, c); found {
			w.Bits(i, width)
		} else {
			w.Bits(len(s), width)
			w.Uint(uint64(c))
		}
	}
}

// Append reads length characters and adds them to dst.
func (s Charset) Append(dst []byte, r *bitio.Reader, length int) []byte {
	width := bitio.Width(len(s) + 1)
	if !r.Has(length, max(width, 1)) {
		return dst
	}
	for ; length > 0 && r.Problem == ""; length-- {
		if s == nil {
			run := r.Printable(length)
			if dst, length = append(dst, run...), length-len(run); length == 0 {
				break
			}
		}
		c := rune(-1)
		if i := r.Bits(width); i < len(s) {
			c = s[i]
		} else if i == len(s) {
			c = rune(r.Count())
		}
		if !xmlscan.IsChar(c) {
			r.Fail("a string holds a character that XML does not allow")
		}
		dst = utf8.AppendRune(dst, c)
	}
	return dst
}
