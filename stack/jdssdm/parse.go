package jdssdm

import (
	"bytes"
	"errors"
	"fmt"
	"hash/maphash"
	"io"
	"slices"
	"strings"
	"sync"

	"github.com/fieldgate/fieldgate/stack/internal/xmlscan"
	"github.com/fieldgate/fieldgate/stack/textenc"
)

// ErrNotMessage reports well-formed XML with another root element.
var ErrNotMessage = errors.New("the root element is not JDSSDMMessage in " + Namespace11)

// The depths of a message's parts.
const (
	rootDepth   = 1
	bodyDepth   = 2
	objectDepth = 3
	memberDepth = 4 // of an overlay
)

var (
	digestSeed = maphash.MakeSeed()
	parsers    = sync.Pool{New: func() any { return &parser{s: xmlscan.Scanner{MaxDepth: MaxDepth}} }}
	kinds      = Kinds()
)

// A parser reads a message in one pass.
type parser struct {
	s      xmlscan.Scanner
	m      *Message
	digest maphash.Hash
	text   []byte // since the last tag
	opened int    // where the last start tag ended
	inBody bool
	open   []openObject // an object, and below an overlay its member
}

// Parse reads a message in UTF-8, UTF-16 or Latin-1. It fails only on XML that
// is not well formed, has a DTD, has another root or passes a limit. The
// result may borrow b.
func Parse(b []byte) (*Message, error) {
	b, err := textenc.DecodeXML(b)
	if err != nil {
		return nil, err
	}
	if len(b) > MaxSize {
		return nil, fmt.Errorf("the message has %d bytes, and the limit is %d", len(b), MaxSize)
	}
	p := parsers.Get().(*parser)
	m := &Message{XML: b}
	p.m, p.inBody, p.open = m, false, p.open[:0]
	p.digest.SetSeed(digestSeed)
	p.s.Reset(b)
	err = p.run()
	if syntax, ok := err.(*xmlscan.SyntaxError); ok {
		err = syntax.Clone()
	}
	p.s.Reset(nil)
	p.m = nil
	parsers.Put(p)
	if err != nil {
		return nil, err
	}
	return m, nil
}

func (p *parser) run() error {
	for {
		t, err := p.s.Next()
		switch {
		case err == io.EOF:
			p.finish()
			return nil
		case err != nil:
		case t.Kind == xmlscan.Text:
			p.text = t.AppendText(p.text)
		case t.Kind == xmlscan.StartElement:
			p.hashTag(t)
			err = p.start(t, p.s.Depth())
			p.text, p.opened = p.text[:0], t.End
		case t.Kind == xmlscan.EndElement:
			p.hashTag(t)
			err = p.end(t, p.s.Depth())
			p.text = p.text[:0]
		}
		if err != nil {
			return err
		}
	}
}

func (p *parser) start(t *xmlscan.Token, depth int) error {
	p.m.Uses12 = p.m.Uses12 || is12(t.Space)
	if a := t.Attr(xmlscan.NamespaceXSI, "type"); a != nil {
		name, _ := p.s.Resolve(xmlscan.TrimSpace(p.s.Value(a)))
		p.m.Uses12 = p.m.Uses12 || is12(name.Space)
	}
	switch {
	case depth == rootDepth && (string(t.Local) != "JDSSDMMessage" || !IsNamespace(t.Space)):
		return ErrNotMessage
	case depth == bodyDepth:
		i := slices.IndexFunc(kinds, func(k Kind) bool { return string(k) == string(t.Local) })
		if p.inBody = i >= 0 && p.m.Kind == ""; p.inBody {
			p.m.Kind = kinds[i]
		}
	case depth > bodyDepth && p.inBody:
		p.startInBody(t, depth)
	}
	return nil
}

func is12(uri []byte) bool { return bytes.HasPrefix(uri, []byte(Namespace12)) }

func (p *parser) end(t *xmlscan.Token, depth int) error {
	switch {
	case depth == bodyDepth && string(t.Local) == "Id" && p.m.ID == "" && p.opened < t.Start:
		p.m.ID, p.m.id = p.value(), span{p.opened, t.Start}
	case depth == bodyDepth && string(t.Local) == "Originator":
		p.m.Originator = p.value()
	case depth > bodyDepth && p.inBody:
		p.endInBody(t, depth)
		if len(p.m.Objects) > MaxObjects {
			return fmt.Errorf("the message has more than %d objects", MaxObjects)
		}
	}
	if depth == bodyDepth {
		p.opened = t.End
	}
	return nil
}

func (p *parser) finish() {
	m := p.m
	m.Digest = p.digest.Sum64()
	switch m.Kind {
	case "":
		m.Kind = Extension
	case Identification:
		m.Replaces = []string{m.Originator}
		for i := range m.Objects {
			m.Objects[i].Group = m.Originator
		}
	}
}

// value returns the text of the element that is ending.
func (p *parser) value() string {
	text := xmlscan.TrimSpace(p.text)
	if len(text) > maxText {
		return strings.ToValidUTF8(string(text[:maxText]), "")
	}
	return string(text)
}

// hashTag adds a tag, and the text before it, to the digest. Prefixes and the
// order of attributes do not count, since an encoding may change them.
func (p *parser) hashTag(t *xmlscan.Token) {
	p.digest.Write(xmlscan.TrimSpace(p.text))
	p.digest.WriteByte(byte(t.Kind))
	if t.Kind != xmlscan.StartElement {
		return
	}
	p.digest.Write(t.Local)
	var attrs uint64
	for i := range t.Attrs {
		a := &t.Attrs[i]
		value := p.s.Value(a)
		if a.Is(xmlscan.NamespaceXSI, "type") {
			value = value[bytes.IndexByte(value, ':')+1:]
		}
		attrs += (maphash.Bytes(digestSeed, a.Local) | 1) * maphash.Bytes(digestSeed, value)
	}
	maphash.WriteComparable(&p.digest, attrs)
}
