package exi

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/fieldgate/fieldgate/stack/exi/internal/bitio"
	"github.com/fieldgate/fieldgate/stack/exi/internal/grammar"
)

// Causes that callers may want to tell apart, with [errors.Is].
var (
	ErrNotEXI    = errors.New("not an EXI stream")
	ErrTooLarge  = errors.New("the document is too large")
	ErrTruncated = errors.New(bitio.Truncated)
	// ErrDeflate is a fault in the compression, so the schema plays no part in it.
	ErrDeflate = errors.New("the DEFLATE data is damaged or missing")
)

// An Error says where encoding or decoding stopped, and why.
type Error struct {
	Line, Column int // in XML text, from 1; 0 if the input was not XML text
	// Offset is the byte of an EXI stream, from 0, counted after inflating; -1 when encoding.
	Offset int
	Path   string // the open elements, such as /order/item; long paths are shortened
	Err    error
}

func (e *Error) Error() string {
	var where []string
	if e.Line > 0 {
		where = append(where, fmt.Sprintf("line %d, column %d", e.Line, e.Column))
	}
	if e.Offset >= 0 {
		where = append(where, fmt.Sprintf("byte %d", e.Offset))
	}
	if e.Path != "" {
		where = append(where, "in "+e.Path)
	}
	if where == nil {
		return e.Err.Error()
	}
	return strings.Join(where, ", ") + ": " + e.Err.Error()
}

func (e *Error) Unwrap() error { return e.Err }

// brief makes text from a document fit for a message.
func brief(text []byte) string {
	const longest = 60
	quoted := strconv.QuoteToGraphic(strings.ToValidUTF8(string(text[:min(len(text), longest)]), ""))
	if quoted = quoted[1 : len(quoted)-1]; len(text) > longest {
		quoted += "..."
	}
	return quoted
}

func (c *coder) path() string {
	const shown = 8
	path, open := "", c.stack[min(1, len(c.stack)):]
	if len(open) > shown {
		path, open = "...", open[len(open)-shown:]
	}
	for _, f := range open {
		path += "/" + brief(c.names.Text(f.name))
	}
	return path
}

// expected lists what the schema declares next.
func (c *coder) expected() string {
	const shown = 6
	var choices []string
	productions := c.top().state.Productions
	for _, p := range productions[:min(len(productions), shown)] {
		choices = append(choices, c.describe(p))
	}
	switch n := len(productions); {
	case n == 0 || c.top().state.Learns:
		return "an attribute, an element, text or an end tag"
	case n > shown:
		return fmt.Sprintf("%s or %d more", strings.Join(choices, ", "), n-shown)
	case n > 1:
		return strings.Join(choices[:n-1], ", ") + " or " + choices[n-1]
	}
	return choices[0]
}

func (c *coder) describe(p grammar.Production) string {
	switch p.Symbol {
	case grammar.SE:
		return "<" + p.Local + ">"
	case grammar.AT:
		return "the attribute " + p.Local
	case grammar.AnyLocalSE:
		return "an element in " + strconv.Quote(c.set.URIs[p.Name])
	case grammar.AnyLocalAT:
		return "an attribute in " + strconv.Quote(c.set.URIs[p.Name])
	case grammar.AnySE:
		return "any element"
	case grammar.AnyAT:
		return "any attribute"
	case grammar.CH:
		return "text (" + p.Type.Label + ")"
	}
	if len(c.stack) == 1 {
		return "the end of the document"
	}
	return "the end tag"
}
