package exi

import (
	"errors"
	"fmt"
	"io"

	"github.com/fieldgate/fieldgate/stack/exi/internal/bitio"
	"github.com/fieldgate/fieldgate/stack/exi/internal/table"
)

// A Decoder reads EXI streams: as XML text with Decode, or as events with Reset and Next.
//
// No length in a stream is trusted before its bytes are there, and memory stays
// within a small multiple of the MaxSize option.
type Decoder struct {
	coder
	given    Options
	r        bitio.Reader
	origin   int // offset in the stream of r's first byte
	inflater inflater
	header   *optionsReader
	inHeader bool // this Decoder reads an options document, so more follows its end

	queue   []queued     // events that have been read
	texts   []table.Span // the strings of each queued PI or DT
	items   []table.Span // of the list being read
	next    int          // in queue
	started int          // in queue: the start tag that NS events may still follow, or -1
	limit   int          // MaxSize, or its default
	budget  int          // bytes left of limit
	ended   bool

	event  Event
	writer xmlWriter
	err    error
}

// A queued is an event in compact form.
type queued struct {
	head   uint32 // the Kind, and above it the ID of a qname or, for NS, of a URI
	prefix int32
	// value is a span of text; for a PI or DT, a range of texts; for xsi:type, the IDs of a qname and a prefix.
	value table.Span
}

const (
	kindBits  = 4
	batchSize = 256 // events read ahead where there are no blocks

	// What an event and a new name take from the budget, besides their text.
	eventCost = 16
	nameCost  = 64
)

// NewDecoder returns a Decoder for streams with the given options, or with options in their header.
func NewDecoder(opts Options) (*Decoder, error) {
	if err := opts.check(); err != nil {
		return nil, err
	}
	return &Decoder{given: opts, err: errNotStarted}, nil
}

// Reset starts on a stream, which must be whole and have nothing after it, and reads its header.
func (d *Decoder) Reset(stream []byte) error {
	d.opts, d.limit, d.origin, d.err = d.given, d.given.maxSize(len(stream)), 0, nil
	d.stack, d.queue, d.next = d.stack[:0], d.queue[:0], 0
	d.r.Reset(stream)
	err := d.readHeader()
	if err == nil && d.opts.Alignment == Compression {
		var body []byte
		body, err = d.inflater.inflate(d.r.Rest(), d.limit)
		d.origin = d.r.Offset()
		if err != nil {
			d.origin, body = d.origin+len(body), nil
		}
		d.r.Reset(body)
		d.r.Align()
	}
	if err != nil {
		d.fail(err)
	} else {
		d.startBody()
	}
	return d.err
}

func (d *Decoder) startBody() {
	d.reset()
	d.queue, d.next, d.budget, d.ended, d.err = d.queue[:0], 0, d.limit, false, nil
}

// Options returns the options of the current stream: the header's if it has
// them, and otherwise the Decoder's.
func (d *Decoder) Options() Options { return d.opts }

// Next returns the next event, or [io.EOF] after the last. The Event is
// overwritten by the next call. The bytes that it points to stay valid until
// Reset, and must not be changed. Any other error is an [*Error].
func (d *Decoder) Next() (*Event, error) {
	for d.next == len(d.queue) {
		if d.err == nil && d.ended {
			d.err = io.EOF
		}
		if d.err != nil {
			return nil, d.err
		}
		d.fill()
	}
	d.next++
	d.expand(&d.queue[d.next-1])
	return &d.event, nil
}

// fill reads a block, or a batch of events. After an error it leaves none.
func (d *Decoder) fill() {
	d.queue, d.texts, d.next, d.started = d.queue[:0], d.texts[:0], 0, -1
	channels, blockSize := d.opts.channels(), d.opts.blockSize()
	for !d.ended && d.r.Problem == "" && d.budget >= 0 {
		d.readEvent()
		if channels && len(d.block.values) == blockSize || !channels && len(d.queue) >= batchSize && d.started < 0 {
			break
		}
	}
	if channels {
		d.readChannels()
	}
	switch extra := len(d.r.Rest()); {
	case d.err != nil:
	case d.r.Problem != "":
		d.failProblem("")
	case d.budget < 0:
		d.fail(tooLarge(d.limit))
	case d.ended && extra > 0 && !d.inHeader:
		d.fail(fmt.Errorf("the document ends with %d bytes of the stream left", extra))
	}
	if d.err != nil {
		d.queue = d.queue[:0]
	}
}

func tooLarge(limit int) error { return fmt.Errorf("%w: the limit is %d bytes", ErrTooLarge, limit) }

func (d *Decoder) fail(err error) {
	d.err = &Error{Offset: d.origin + d.r.Offset(), Path: d.path(), Err: err}
}

// failProblem turns the reader's problem into an error.
func (d *Decoder) failProblem(detail string) {
	cause := ErrTruncated
	if d.r.Problem != bitio.Truncated {
		cause = errors.New(d.r.Problem)
	}
	d.fail(fmt.Errorf("%w%s", cause, detail))
}

func (d *Decoder) enqueue(kind Kind, id, prefix int32, value table.Span) {
	if len(d.queue) == cap(d.queue) {
		d.queue = doubled(d.queue, d.budget/eventCost*2+len(d.stack)) // an end tag is paid for with its start
	}
	d.queue = append(d.queue, queued{uint32(id)<<kindBits | uint32(kind), prefix, value})
}

// expand turns q into d.event.
func (d *Decoder) expand(q *queued) {
	ev, id := &d.event, int32(q.head>>kindBits)
	*ev = Event{}
	switch ev.Kind = Kind(q.head & (1<<kindBits - 1)); ev.Kind {
	case StartElement, EndElement:
		d.setName(&ev.Name, id, q.prefix)
	case Attribute:
		if d.setName(&ev.Name, id, q.prefix); id == d.set.XsiType && !d.opts.keeps(PreserveLexicalValues) {
			d.setName(&ev.Type, q.value.Start, q.value.End)
		} else {
			ev.Value = d.values.Bytes(q.value)
		}
	case Characters, Comment:
		ev.Value = d.values.Bytes(q.value)
	case Namespace:
		ev.Name.Space, ev.Name.Prefix = d.uris.Text(id), d.prefixes.Text(q.prefix)
	case EntityRef:
		ev.Name.Local = d.values.Bytes(q.value)
	default:
		texts := d.texts[q.value.Start:q.value.End]
		if ev.Name.Local, ev.Value = d.values.Bytes(texts[0]), d.values.Bytes(texts[len(texts)-1]); ev.Kind == Doctype {
			ev.Public, ev.System = d.values.Bytes(texts[1]), d.values.Bytes(texts[2])
		}
	}
}

func (d *Decoder) setName(n *Name, name, prefix int32) {
	if n.Space, n.Local = d.uris.Text(d.names.Part(name)), d.names.Text(name); prefix != table.None {
		n.Prefix = d.prefixes.Text(prefix)
	}
}
