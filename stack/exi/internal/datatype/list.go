package datatype

import (
	"github.com/fieldgate/fieldgate/stack/exi/internal/bitio"
	"github.com/fieldgate/fieldgate/stack/internal/xmlscan"
)

// NextItem cuts the first item from a list. The item is empty when none is left.
func NextItem(list []byte) (item, rest []byte) {
	start := 0
	for start < len(list) && xmlscan.IsSpace(list[start]) {
		start++
	}
	end := start
	for end < len(list) && !xmlscan.IsSpace(list[end]) {
		end++
	}
	return list[start:end], list[end:]
}

// CountItems returns the length of a list.
func CountItems(list []byte) (count int) {
	for item, rest := NextItem(list); len(item) > 0; item, rest = NextItem(rest) {
		count++
	}
	return count
}

func (t *Type) encodeList(w *bitio.Writer, list []byte) bool {
	w.Uint(uint64(CountItems(list)))
	for item, rest := NextItem(list); len(item) > 0; item, rest = NextItem(rest) {
		if !t.Item.Encode(w, item) {
			return false
		}
	}
	return true
}

// decodeList needs its limit because an item may take no bits at all.
func (t *Type) decodeList(dst []byte, r *bitio.Reader, limit int) []byte {
	for i, count := 0, r.Count(); i < count && r.Problem == "" && len(dst) <= limit; i++ {
		if i > 0 {
			dst = append(dst, ' ')
		}
		dst = t.Item.Decode(dst, r, limit)
	}
	return dst
}
