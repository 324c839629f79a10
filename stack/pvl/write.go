package pvl

import (
	"bytes"
	"errors"
	"fmt"
)

// Reasons why something cannot be written. None quotes the value, which may be a secret.
var (
	ErrQuotes  = errors.New("PVL cannot quote text that holds both ' and \"")
	ErrControl = errors.New("PVL cannot carry a control character")
	ErrName    = errors.New("not a PVL name")
	ErrValue   = errors.New("not a PVL value of its kind")
	ErrUnits   = errors.New("not PVL units")
	ErrLimit   = errors.New("PVL larger than 1 MiB or nested more than 32 deep")
)

// Append adds m to dst, one statement a line. It writes no END, so modules can be joined.
// On an error, which names the statement and wraps one of this package's, dst is returned as it was.
func (m Module) Append(dst []byte) ([]byte, error) {
	out, err := appendModule(dst, m, 0)
	if err == nil && len(out)-len(dst) > MaxSize {
		err = ErrLimit
	}
	if err != nil {
		return dst, err
	}
	return out, nil
}

// AppendString adds one statement with a quoted string. It allocates only if dst is too small.
// On an error dst is returned as it was.
func AppendString(dst []byte, name string, text []byte) ([]byte, error) {
	out, err := appendName(dst, name)
	if err == nil {
		out, err = appendQuoted(append(out, '='), text)
	}
	if err != nil {
		return dst, err
	}
	return append(out, ";\n"...), nil
}

func appendModule(dst []byte, m Module, depth int) (_ []byte, err error) {
	for _, s := range m {
		dst = indent(dst, depth)
		switch s.Value.Kind {
		case Group:
			dst, err = appendBlock(dst, "GROUP=", s, depth)
		case Object:
			dst, err = appendBlock(dst, "OBJECT=", s, depth)
		default:
			if dst, err = appendName(dst, s.Name); err == nil {
				dst, err = appendValue(append(dst, '='), s.Value, depth)
			}
		}
		if err != nil {
			return nil, fmt.Errorf("parameter %q: %w", s.Name, err)
		}
		dst = append(dst, ";\n"...)
	}
	return dst, nil
}

func appendBlock(dst []byte, word string, s Statement, depth int) (_ []byte, err error) {
	if depth >= MaxDepth {
		return nil, ErrLimit
	}
	if s.Value.Units != "" {
		return nil, ErrUnits
	}
	if dst, err = appendName(append(dst, "BEGIN_"+word...), s.Name); err != nil {
		return nil, err
	}
	if dst, err = appendModule(append(dst, ";\n"...), s.Value.Block, depth+1); err != nil {
		return nil, err
	}
	return append(indent(dst, depth), "END_"+word+s.Name...), nil
}

func appendName(dst []byte, name string) ([]byte, error) {
	out := append(dst, name...)
	s := scanner{src: out[len(dst):]}
	if word := s.word(); len(word) != len(name) || !isName(word) || name[0] == 0xef {
		return nil, ErrName // 0xef could open a byte-order mark
	}
	return out, nil
}

func appendValue(dst []byte, v Value, depth int) (_ []byte, err error) {
	switch v.Kind {
	case String:
		dst, err = appendQuoted(dst, []byte(v.Text))
	case Sequence:
		dst, err = appendItems(dst, "()", v.Items, depth)
	case Set:
		dst, err = appendItems(dst, "{}", v.Items, depth)
	default:
		if kind, ok := classify([]byte(v.Text)); !ok || kind != v.Kind {
			return nil, ErrValue
		}
		dst = append(dst, v.Text...)
	}
	if err != nil || v.Units == "" {
		return dst, err
	}
	if u := []byte(v.Units); bytes.ContainsAny(u, "<>") || hasControl(u) || len(trimSpace(u)) != len(u) {
		return nil, ErrUnits
	}
	return append(dst, " <"+v.Units+">"...), nil
}

func appendItems(dst []byte, brackets string, items []Value, depth int) (_ []byte, err error) {
	if depth >= MaxDepth {
		return nil, ErrLimit
	}
	dst = append(dst, brackets[0])
	for i, item := range items {
		if i > 0 {
			dst = append(dst, ',')
		}
		if dst, err = appendValue(dst, item, depth+1); err != nil {
			return nil, err
		}
	}
	return append(dst, brackets[1]), nil
}

func appendQuoted(dst, text []byte) ([]byte, error) {
	if hasControl(text) {
		return nil, ErrControl
	}
	for _, quote := range [...]byte{'"', '\''} {
		if bytes.IndexByte(text, quote) < 0 {
			return append(append(append(dst, quote), text...), quote), nil
		}
	}
	return nil, ErrQuotes
}

func indent(dst []byte, depth int) []byte {
	for range depth {
		dst = append(dst, "  "...)
	}
	return dst
}
