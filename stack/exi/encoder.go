package exi

import (
	"errors"
	"fmt"
	"unicode/utf8"

	"github.com/fieldgate/fieldgate/stack/exi/internal/bitio"
	"github.com/fieldgate/fieldgate/stack/exi/internal/deflate"
	"github.com/fieldgate/fieldgate/stack/exi/internal/grammar"
	"github.com/fieldgate/fieldgate/stack/exi/internal/table"
	"github.com/fieldgate/fieldgate/stack/internal/xmlscan"
)

// An Encoder writes EXI streams: from XML text with Encode, or from events with
// Reset, WriteEvent and Finish.
type Encoder struct {
	coder
	header bitio.Writer
	w      bitio.Writer // the stream; with Compression, the block before DEFLATE
	out    []byte       // with Compression, the stream
	spare  []byte       // w's buffer for Compression

	held       bitio.Writer // values that wait for their block to end
	heldSpans  []table.Span
	compressor deflate.Compressor

	prefix []byte // of the last start tag
	last   Kind   // of the events that WriteEvent was given
	source xmlSource
	err    error
}

var errNotStarted = errors.New("no stream is open: call Reset first")

// NewEncoder returns an Encoder, or an error if the options contradict each other.
func NewEncoder(opts Options) (*Encoder, error) {
	if err := opts.check(); err != nil {
		return nil, err
	}
	e := &Encoder{coder: coder{opts: opts}, err: errNotStarted}
	return e, writeHeader(&e.header, &opts)
}

// Reset starts a stream, which Finish will append to dst.
func (e *Encoder) Reset(dst []byte) {
	e.reset()
	e.err, e.last = nil, 0
	e.heldSpans, e.held = e.heldSpans[:0], bitio.Writer{Buf: e.held.Buf[:0], Aligned: true}
	if e.w.Resume(dst, &e.header); e.opts.Alignment == Compression {
		e.out, e.w.Buf = e.w.Buf, e.spare[:0]
	}
}

// WriteEvent adds an event, unless the options drop its kind. After an error
// the stream is lost, and the error repeats until Reset.
//
// After a StartElement come its Namespace events, xsi:type, xsi:nil and the other
// attributes, in that order. Attributes sorted by local name, then by namespace,
// take the fewest bits; a strict stream needs them so.
func (e *Encoder) WriteEvent(ev *Event) error {
	if e.err != nil {
		return e.err
	}
	if !allXML(ev.Value, ev.Public, ev.System, ev.Name.Space, ev.Name.Local, ev.Name.Prefix, ev.Type.Space, ev.Type.Local, ev.Type.Prefix) {
		e.fail("the %v event holds broken UTF-8, or a character that XML does not allow", ev.Kind)
		return e.err
	}
	switch ev.Kind {
	case StartElement:
		e.startElement(&ev.Name)
	case EndElement:
		e.endElement()
	case Namespace:
		if e.last != StartElement && e.last != Namespace {
			e.fail("a namespace declaration must directly follow its start tag")
		}
		e.namespace(ev.Name.Prefix, ev.Name.Space)
	case Attribute:
		if ev.Name.isXsi("type") {
			e.xsiType(&ev.Name, &ev.Type, ev.Value)
		} else {
			e.attribute(&ev.Name, ev.Value)
		}
	case Characters:
		e.characters(ev.Value)
	case Comment:
		e.misc(PreserveComments, ev.Value)
	case ProcInst:
		e.misc(PreservePIs, ev.Name.Local, ev.Value)
	case Doctype:
		e.doctype(ev.Name.Local, ev.Public, ev.System, ev.Value)
	case EntityRef:
		e.entityRef(ev.Name.Local)
	default:
		e.fail("%v is not a kind of event", ev.Kind)
	}
	e.last = ev.Kind
	return e.err
}

func allXML(texts ...[]byte) bool {
	for _, text := range texts {
		for len(text) > 0 {
			r, size := utf8.DecodeRune(text)
			if !xmlscan.IsChar(r) || r == utf8.RuneError && size == 1 {
				return false
			}
			text = text[size:]
		}
	}
	return true
}

// Finish ends the stream, and returns it appended to the slice that Reset was given.
func (e *Encoder) Finish() ([]byte, error) {
	if e.err != nil {
		return nil, e.err
	}
	end := e.top().state.Find(grammar.EE, 0)
	if len(e.stack) > 1 || end < 0 {
		e.fail("the document is not complete")
		return nil, e.err
	}
	e.writeProduction(end)
	if e.opts.channels() {
		e.endBlock()
	}
	stream := e.w.Buf
	if e.opts.Alignment == Compression {
		stream, e.spare = e.out, e.w.Buf
	}
	e.out, e.w.Buf, e.err = nil, nil, errNotStarted
	return stream, nil
}

func (e *Encoder) fail(format string, args ...any) {
	if e.err == nil {
		e.err = &Error{Offset: -1, Path: e.path(), Err: fmt.Errorf(format, args...)}
	}
}

// refuse reports an event for which the grammar has no production.
func (e *Encoder) refuse(found string) {
	e.fail("expected %s, found %s", e.expected(), found)
}

// writeProduction writes the code of the current state's i-th production.
func (e *Encoder) writeProduction(i int) {
	f := e.top()
	learned := len(e.learned.of(f))
	e.w.Bits(learned+i, e.firstWidth(f.state, learned))
}

// writeLesson writes the code of a learned production, if there is one.
func (e *Encoder) writeLesson(what lesson) bool {
	f := e.top()
	code := e.learned.code(f, what)
	if code >= 0 {
		e.w.Bits(code, e.firstWidth(f.state, len(e.learned.of(f))))
	}
	return code >= 0
}

// writeUndeclared writes two parts of the code of an undeclared production, if there is one.
func (e *Encoder) writeUndeclared(symbol grammar.Symbol) bool {
	s := e.top().state
	symbols := e.undeclared(s)
	if symbols&symbol == 0 {
		return false
	}
	e.writeProduction(len(s.Productions))
	e.w.Bits(count(symbols&(symbol-1)), bitio.Width(count(symbols)))
	return true
}
