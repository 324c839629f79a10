package datatype

import (
	"strings"

	"github.com/fieldgate/fieldgate/stack/exi/internal/bitio"
	"github.com/fieldgate/fieldgate/stack/internal/xmlscan"
)

const (
	base64Digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"
	hexDigits    = "0123456789ABCDEF"
)

func encodeBase64(w *bitio.Writer, text []byte) bool {
	digits, padding := 0, 0
	for _, c := range text {
		switch {
		case xmlscan.IsSpace(c):
		case c == '=':
			padding++
		case padding > 0:
			return false
		default:
			digits++
		}
	}
	w.Uint(uint64(digits) * 6 / 8)
	pending, bits := 0, 0
	for _, c := range text {
		if c == '=' || xmlscan.IsSpace(c) {
			continue
		}
		value := strings.IndexByte(base64Digits, c)
		if value < 0 {
			return false
		}
		if pending, bits = pending<<6|value, bits+6; bits >= 8 {
			bits -= 8
			w.Byte(byte(pending >> bits))
			pending &= 1<<bits - 1
		}
	}
	return (digits+padding)%4 == 0 && padding <= 2 && pending == 0
}

func decodeBase64(dst []byte, r *bitio.Reader) []byte {
	length := r.Count()
	if !r.Has(length, 8) {
		return dst
	}
	for ; length > 0; length -= 3 {
		group, n := 0, min(length, 3)
		for i := range n {
			group |= int(r.Byte()) << (16 - 8*i)
		}
		for i := range n + 1 {
			dst = append(dst, base64Digits[group>>(18-6*i)&63])
		}
		dst = append(dst, "=="[:3-n]...)
	}
	return dst
}

func hexValue(c byte) int {
	switch {
	case c-'0' <= 9:
		return int(c - '0')
	case (c|0x20)-'a' < 6:
		return int(c|0x20) - 'a' + 10
	}
	return -1
}

func encodeHex(w *bitio.Writer, text []byte) bool {
	w.Uint(uint64(len(text) / 2))
	for ; len(text) >= 2; text = text[2:] {
		value := hexValue(text[0])<<4 | hexValue(text[1])
		if value < 0 {
			return false
		}
		w.Byte(byte(value))
	}
	return len(text) == 0
}

func decodeHex(dst []byte, r *bitio.Reader) []byte {
	length := r.Count()
	if !r.Has(length, 8) {
		return dst
	}
	for range length {
		b := r.Byte()
		dst = append(dst, hexDigits[b>>4], hexDigits[b&15])
	}
	return dst
}
