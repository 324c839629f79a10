package xmlscan

import "unicode/utf8"

// AppendEscapedText adds text to dst as character data that reads back unchanged.
// What XML cannot hold (most control characters, broken UTF-8) becomes U+FFFD.
func AppendEscapedText[T string | []byte](dst []byte, text T) []byte {
	return appendEscaped(dst, text, plainText)
}

// AppendEscapedAttr is like [AppendEscapedText], for an attribute's value in double quotes.
func AppendEscapedAttr[T string | []byte](dst []byte, value T) []byte {
	return appendEscaped(dst, value, plainValue)
}

var escapes = [utf8.RuneSelf]string{
	'&': "&amp;", '<': "&lt;", '>': "&gt;", '"': "&quot;", '\'': "'", ']': "]",
	'\t': "&#9;", '\n': "&#10;", '\r': "&#13;",
}

func appendEscaped[T string | []byte](dst []byte, text T, plain uint8) []byte {
	start := 0
	for i := 0; i < len(text); {
		c := text[i]
		if class[c]&plain != 0 && c != '>' {
			i++
			continue
		}
		dst = append(dst, text[start:i]...)
		var wide [utf8.UTFMax]byte
		r, size := utf8.DecodeRune(wide[:copy(wide[:], text[i:])])
		switch {
		case !IsChar(r):
			dst = utf8.AppendRune(dst, utf8.RuneError)
		case c < utf8.RuneSelf:
			dst = append(dst, escapes[c]...)
		default:
			dst = utf8.AppendRune(dst, r)
		}
		i += size
		start = i
	}
	return append(dst, text[start:]...)
}
