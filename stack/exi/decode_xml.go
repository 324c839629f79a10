package exi

import (
	"bytes"
	"fmt"
	"io"

	"github.com/fieldgate/fieldgate/stack/internal/xmlscan"
)

// Decode appends the XML text of a stream to dst: UTF-8, with no declaration and
// no indentation. The text is well formed, or there is an error. Unless the
// stream preserves prefixes, elements use default namespaces, and the prefixes
// that attributes and xsi:type need are declared on the top-level element.
func (d *Decoder) Decode(dst, stream []byte) ([]byte, error) {
	if err := d.Reset(stream); err != nil {
		return nil, err
	}
	w, limit := &d.writer, d.limit
	w.reset(dst, d.opts.keeps(PreservePrefixes))
	defer w.reset(nil, false)
	for {
		ev, err := d.Next()
		switch {
		case err == nil:
			err = w.write(ev)
		case err != io.EOF:
			return nil, err
		case d.opts.keeps(PreservePrefixes | PreserveDTD):
			if err = w.verify(w.out[len(dst):], d.opts.Fragment); err != nil {
				break
			}
			fallthrough
		default:
			return w.out, nil
		}
		if err == nil && len(w.out)-len(dst)+len(w.attrs) > limit {
			err = tooLarge(limit)
		}
		if err != nil {
			d.queue, d.next = d.queue[:0], 0
			d.fail(err)
			return nil, d.err
		}
	}
}

// An xmlWriter turns events into text. It holds a start tag back until its last attribute.
type xmlWriter struct {
	out      []byte
	verbatim bool // prefixes come from the stream
	open     []openElement
	pending  bool
	attrs    []byte // text of the pending tag's attributes
	names    []Name // of the pending tag's attributes
	spaces   namespaces
	scanner  xmlscan.Scanner
}

type openElement struct {
	name         Name
	defaultSpace []byte
	prefix       int // in spaces, or -1 for the default namespace
}

func (w *xmlWriter) reset(dst []byte, verbatim bool) {
	w.out, w.verbatim, w.open, w.pending = dst, verbatim, w.open[:0], false
	w.attrs = w.attrs[:0]
	w.spaces.reset()
}

func (w *xmlWriter) write(ev *Event) error {
	switch {
	case ev.Kind == Attribute:
		return w.attribute(ev)
	case ev.Kind == Namespace:
		return w.namespace(&ev.Name)
	case w.pending:
		w.startTag()
		if ev.Kind == EndElement {
			w.out = append(w.out, "/>"...)
			w.leave()
			return nil
		}
		w.out = append(w.out, '>')
	}
	switch ev.Kind {
	case StartElement:
		return w.enter(&ev.Name)
	case EndElement:
		w.out = append(w.appendElementName(append(w.out, "</"...)), '>')
		w.leave()
	case Characters:
		w.out = xmlscan.AppendEscapedText(w.out, ev.Value)
	default:
		return w.markup(ev)
	}
	return nil
}

// markup writes a CM, PI, ER or DT, none of which can escape anything.
func (w *xmlWriter) markup(ev *Event) error {
	name, text, valid := ev.Name.Local, ev.Value, xmlscan.IsName(ev.Name.Local)
	switch ev.Kind {
	case Comment:
		valid = !bytes.Contains(text, []byte("--")) && !bytes.HasSuffix(text, []byte("-"))
		w.enclose("<!--", text, "-->")
	case ProcInst:
		valid = valid && !bytes.EqualFold(name, []byte("xml")) && !bytes.Contains(text, []byte("?>"))
		w.enclose("<?", name, " "[:min(1, len(text))])
		w.enclose("", text, "?>")
	case EntityRef:
		w.enclose("&", name, ";")
	case Doctype:
		valid = w.doctype(ev)
	}
	if !valid {
		return fmt.Errorf("XML text cannot hold the %v event \"%s\" \"%s\"", ev.Kind, brief(name), brief(text))
	}
	return nil
}

func (w *xmlWriter) enclose(before string, text []byte, after string) {
	w.out = append(append(append(w.out, before...), text...), after...)
}

// doctype writes a DOCTYPE, and reports whether it reads back as one and no more.
func (w *xmlWriter) doctype(ev *Event) bool {
	start := len(w.out)
	w.enclose("<!DOCTYPE ", ev.Name.Local, "")
	if len(ev.Public) > 0 {
		w.enclose(` PUBLIC "`, ev.Public, `"`)
	} else if len(ev.System) > 0 {
		w.out = append(w.out, " SYSTEM"...)
	}
	if bytes.IndexByte(ev.System, '"') >= 0 {
		w.enclose(" '", ev.System, "'")
	} else if len(ev.Public)+len(ev.System) > 0 {
		w.enclose(` "`, ev.System, `"`)
	}
	if len(ev.Value) > 0 {
		w.enclose(" [", ev.Value, "]")
	}
	w.out = append(w.out, '>')
	w.scanner.AllowDoctype = true
	w.scanner.Reset(w.out[start:])
	t, err := w.scanner.Next()
	return err == nil && t.End == len(w.out)-start
}

// verify checks text whose declarations came from the stream.
func (w *xmlWriter) verify(text []byte, fragment bool) error {
	s := &w.scanner
	s.MaxDepth, s.MaxAttrs, s.AllowDoctype, s.Fragment = MaxDepth, MaxAttributes+xmlscan.MaxBindings, true, fragment
	s.Reset(text)
	defer s.Reset(nil)
	for {
		if _, err := s.Next(); err == io.EOF {
			return nil
		} else if err != nil {
			return fmt.Errorf("the document is not well formed: %s", err.Error())
		}
	}
}
