package textenc

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
)

// DecodeXML returns an XML document as UTF-8 with no byte-order mark. Beyond
// Decode, it follows a declared ISO-8859-1 or windows-1252 encoding. A
// declaration in the result says UTF-8, so decoding twice is harmless. The
// result may borrow b.
func DecodeXML(b []byte) ([]byte, error) {
	f, mark, err := sniff(b)
	if err != nil {
		return nil, err
	}
	if b, err = f.decode(b[mark:]); err != nil {
		return nil, err
	}
	start, end := declaredEncoding(b)
	if start == end || bytes.EqualFold(b[start:end], []byte("utf-8")) {
		return b, nil
	}
	rest := b[end:]
	if f == formUTF8 && mark == 0 { // a mark outranks the declaration
		if f, err = formNamed(string(b[start:end])); err != nil {
			return nil, err
		}
		if rest, err = f.decode(rest); err != nil {
			return nil, err
		}
	}
	return slices.Concat(b[:start], []byte("UTF-8"), rest), nil
}

// formNamed reads the name declared in a document of 8-bit characters.
func formNamed(name string) (form, error) {
	switch strings.NewReplacer("-", "", "_", "").Replace(strings.ToLower(name)) {
	case "utf8", "usascii", "ascii":
		return formUTF8, nil
	case "utf16", "utf16le", "utf16be", "unicode":
		return formUTF8, nil // written to a string, then saved as UTF-8
	case "iso88591", "latin1", "l1":
		return formLatin1, nil
	case "windows1252", "cp1252":
		return formWindows1252, nil
	}
	return 0, fmt.Errorf("the XML declares the encoding %.40q, which is not supported: save it as UTF-8", name)
}

// declaredEncoding locates the encoding's name in the XML declaration, if any.
func declaredEncoding(b []byte) (start, end int) {
	const longestDeclaration = 256
	head := b[:min(len(b), longestDeclaration)]
	if !bytes.HasPrefix(bytes.TrimLeft(head, " \t\r\n"), []byte("<?xml")) {
		return 0, 0
	}
	head, _, _ = bytes.Cut(head, []byte("?>"))
	_, value, _ := bytes.Cut(head, []byte("encoding"))
	value = bytes.TrimLeft(value, "= \t\r\n")
	if len(value) == 0 || value[0] != '"' && value[0] != '\'' {
		return 0, 0
	}
	start = len(head) - len(value) + 1
	return start, start + max(0, bytes.IndexByte(value[1:], value[0]))
}
