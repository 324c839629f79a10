package exi

import (
	"fmt"

	"github.com/fieldgate/fieldgate/stack/exi/internal/bitio"
	"github.com/fieldgate/fieldgate/stack/exi/internal/datatype"
	"github.com/fieldgate/fieldgate/stack/exi/internal/grammar"
	"github.com/fieldgate/fieldgate/stack/exi/internal/table"
	"github.com/fieldgate/fieldgate/stack/internal/xmlscan"
)

// readEvent reads one event into the queue. A problem is left in d.r; what is
// queued after one is never used, but every ID must still be one that exists.
func (d *Decoder) readEvent() {
	f, started := d.top(), d.started
	s, lessons := f.state, d.learned.of(f)
	code := d.r.Bits(d.firstWidth(s, len(lessons)))
	d.started = -1
	switch i := code - len(lessons); {
	case d.r.Problem != "":
		d.failCode()
	case i < 0:
		d.readLesson(f, lessons[-1-i])
	case i < len(s.Productions):
		d.readProduction(f, &s.Productions[i])
	case i == len(s.Productions):
		d.readUndeclared(f, started)
	default:
		d.failCode()
	}
}

// failCode reports an event code that is missing or means nothing.
func (d *Decoder) failCode() {
	if d.r.Problem == bitio.Truncated {
		d.fail(fmt.Errorf("%w: expected %s", ErrTruncated, d.expected()))
		return
	}
	d.r.Fail("unknown event code")
	d.fail(fmt.Errorf("expected %s, found an unknown event code", d.expected()))
}

func (d *Decoder) readProduction(f *frame, p *grammar.Production) {
	switch p.Symbol {
	case grammar.SE:
		d.startElement(p.Name, p.Child, p.Next)
	case grammar.EE:
		d.endElement()
	case grammar.CH:
		d.readValue(Characters, f.name, table.None, p.Type)
		f.state = p.Next
	case grammar.AT:
		d.attribute(p.Name, p.Type)
		f.state = p.Next
	case grammar.AnySE:
		d.anyElement(f, p.Next)
	case grammar.AnyLocalSE:
		d.startElement(d.readLocalName(p.Name), nil, p.Next)
	case grammar.AnyAT:
		d.wildcardAttribute(f, d.readName())
	case grammar.AnyLocalAT:
		d.wildcardAttribute(f, d.readLocalName(p.Name))
	}
}

func (d *Decoder) readLesson(f *frame, what lesson) {
	switch name := what >> lessonKindBits; what & lessonKindMask {
	case lessonSE:
		d.startElement(name, nil, f.state.Content)
	case lessonAT:
		d.attribute(name, datatype.Untyped)
	case lessonCH:
		d.untypedCharacters(f)
	case lessonEE:
		d.endElement()
	}
}

// readUndeclared reads an event whose code has more than one part.
func (d *Decoder) readUndeclared(f *frame, started int) {
	symbols := d.undeclared(f.state)
	for skip := d.r.Bits(bitio.Width(count(symbols))); skip > 0; skip-- {
		symbols &= symbols - 1
	}
	if symbols == 0 || d.r.Problem != "" {
		d.failCode()
		return
	}
	switch symbol := symbols & -symbols; symbol {
	case grammar.EE:
		d.learned.addOnce(f, lessonEE)
		d.endElement()
	case grammar.XsiType:
		d.attribute(d.set.XsiType, nil)
	case grammar.XsiNil:
		d.xsiNil(f)
	case grammar.AnyAT:
		d.wildcardAttribute(f, d.readName())
	case grammar.UntypedAT:
		d.untypedAttribute(f)
	case grammar.NS:
		d.namespace(f, started)
	case grammar.AnySE:
		d.anyElement(f, f.state.Content)
	case grammar.CH:
		d.learned.addOnce(f, lessonCH)
		d.untypedCharacters(f)
	default:
		d.readMarkup(symbol)
		f.state = f.state.Content
	}
}

func (d *Decoder) anyElement(f *frame, next *grammar.State) {
	name := d.readName()
	d.learned.add(f, lessonOf(lessonSE, name))
	d.startElement(name, nil, next)
}

func (d *Decoder) startElement(name int32, child, next *grammar.State) {
	if len(d.stack) > MaxDepth {
		d.r.Fail(fmt.Sprintf("elements nest more than %d deep", MaxDepth))
	}
	if prefix := d.readPrefix(name); d.r.Problem == "" {
		d.top().state, d.started, d.budget = next, len(d.queue), d.budget-eventCost
		d.enqueue(StartElement, name, prefix, table.Span{})
		d.push(name, prefix, child)
	}
}

func (d *Decoder) endElement() {
	if d.ended = len(d.stack) == 1; !d.ended {
		d.enqueue(EndElement, d.top().name, d.top().prefix, table.Span{})
		d.pop()
	}
}

func (d *Decoder) untypedCharacters(f *frame) {
	d.readValue(Characters, f.name, table.None, datatype.Untyped)
	f.state = f.state.Content
}

// namespace reads an NS event, which may set the prefix of the start tag queued at started.
func (d *Decoder) namespace(f *frame, started int) {
	uri := d.readCompact(&d.uris, 0)
	prefix := d.readCompact(&d.prefixes, uri)
	switch ofElement := d.r.Bool(); {
	case started < 0:
		d.r.Fail("a namespace declaration does not directly follow its start tag")
	case len(d.bindings) >= xmlscan.MaxBindings:
		d.r.Fail(fmt.Sprintf("more than %d namespace declarations are in scope", xmlscan.MaxBindings))
	case ofElement && uri != d.names.Part(f.name):
		d.r.Fail("an element's prefix is declared for another namespace")
	case ofElement:
		f.prefix, d.queue[started].prefix = prefix, prefix
	}
	d.started, d.bindings, d.budget = started, append(d.bindings, binding{prefix, uri}), d.budget-eventCost
	d.enqueue(Namespace, uri, prefix, table.Span{})
}

// readMarkup reads an ER, DT, CM or PI.
func (d *Decoder) readMarkup(symbol grammar.Symbol) {
	switch {
	case symbol == grammar.ER:
		d.enqueue(EntityRef, 0, table.None, d.readText())
	case symbol == grammar.DT:
		d.enqueue(Doctype, 0, table.None, d.readTexts(4))
	case d.r.Bits(d.miscWidth()) == 0 && d.opts.keeps(PreserveComments):
		d.enqueue(Comment, 0, table.None, d.readText())
	default:
		d.enqueue(ProcInst, 0, table.None, d.readTexts(2))
	}
}

func (d *Decoder) readTexts(n int) table.Span {
	for range n {
		d.texts = append(d.texts, d.readText())
	}
	return table.Span{Start: int32(len(d.texts) - n), End: int32(len(d.texts))}
}

// readText reads a String that does not use the string table.
func (d *Decoder) readText() table.Span {
	text := d.readChars(d.r.Count())
	d.budget -= eventCost
	return text
}

func (d *Decoder) readChars(length int) table.Span {
	start := len(d.values.Text)
	d.values.Text = datatype.Charset(nil).Append(d.values.Text, &d.r, length)
	d.budget -= len(d.values.Text) - start
	return d.values.Since(start)
}
