package display

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"
)

// A member is one entry of a JSON object, or of an array with "-" as its name.
type member struct {
	name    string
	text    string // of a scalar
	members []member
	nested  bool
}

// Outline writes a JSON object as indented text for a person. The top-level
// members named in first lead; the rest keep their order. Empty members are left out.
func Outline(w io.Writer, object json.RawMessage, first ...string) error {
	dec := json.NewDecoder(bytes.NewReader(object))
	dec.UseNumber()
	root, err := readMember(dec, "")
	if err != nil {
		return err
	}
	rank := func(m member) uint { return uint(slices.Index(first, m.name)) }
	slices.SortStableFunc(root.members, func(a, b member) int { return cmp.Compare(rank(a), rank(b)) })
	var b strings.Builder
	writeMembers(&b, root.members, "")
	_, err = io.WriteString(w, b.String())
	return err
}

func readMember(dec *json.Decoder, name string) (member, error) {
	m := member{name: Text(name)}
	token, err := dec.Token()
	open, nested := token.(json.Delim)
	if m.nested = nested; !nested {
		if token != nil {
			m.text = Text(fmt.Sprint(token))
		}
		return m, err
	}
	for dec.More() {
		name := "-"
		if open == '{' {
			key, err := dec.Token()
			if err != nil {
				return m, err
			}
			name = fmt.Sprint(key)
		}
		child, err := readMember(dec, name)
		if err != nil {
			return m, err
		}
		if child.text != "" || len(child.members) > 0 {
			m.members = append(m.members, child)
		}
	}
	_, err = dec.Token()
	return m, err
}

func writeMembers(b *strings.Builder, members []member, indent string) {
	width := 0
	for _, m := range members {
		width = max(width, len(m.name))
	}
	for _, m := range members {
		if line, ok := m.oneLine(); ok && (indent != "" || !m.nested) {
			fmt.Fprintf(b, "%s%-*s  %s\n", indent, width, m.name, line)
		} else {
			fmt.Fprintf(b, "%s%s\n", indent, m.name)
			writeMembers(b, m.members, indent+"  ")
		}
	}
}

// oneLine returns a scalar, or a short group of them, as one line.
func (m member) oneLine() (string, bool) {
	const longest = 80
	if !m.nested {
		return m.text, true
	}
	var parts []string
	for _, child := range m.members {
		if child.nested {
			return "", false
		}
		parts = append(parts, strings.TrimPrefix(child.name+" ", "- ")+child.text)
	}
	line := strings.Join(parts, ", ")
	return line, len(line) <= longest
}
