package exi

import (
	"bytes"
	"math/bits"
	"slices"

	"github.com/fieldgate/fieldgate/stack/exi/internal/bitio"
	"github.com/fieldgate/fieldgate/stack/exi/internal/datatype"
	"github.com/fieldgate/fieldgate/stack/exi/internal/grammar"
	"github.com/fieldgate/fieldgate/stack/exi/internal/table"
	"github.com/fieldgate/fieldgate/stack/internal/xmlscan"
)

// A coder is the state that an encoder and a decoder build up alike along a stream.
type coder struct {
	opts    Options
	set     *grammar.Set
	allowed grammar.Symbol // what the fidelity options leave unpruned

	// A qname is known by its ID in names. Names and prefixes are partitioned by the ID of their URI.
	uris, names, prefixes table.Dict
	values                table.Values

	stack    []frame // the document, then each open element
	bindings []binding
	learned  learned
	block    block
}

type frame struct {
	state        *grammar.State
	name, prefix int32
	bindings     int32 // how many were in scope before it
}

// A binding is an NS event that is in scope.
type binding struct{ prefix, uri int32 }

func (c *coder) reset() {
	if set := c.opts.Grammar.grammars(); set != c.set {
		c.load(set)
	}
	c.uris.Reset()
	c.names.Reset()
	c.prefixes.Reset()
	c.values.Reset(c.opts.ValueMaxLength.value(), c.opts.ValuePartitionCapacity.value())
	c.learned.reset()
	c.block.reset()
	root := frame{state: c.set.Document, name: table.None}
	if c.opts.Fragment {
		root.state = c.set.Fragment
	}
	c.stack, c.bindings = append(c.stack[:0], root), c.bindings[:0]
	c.allowed = ^c.pruned(PreserveDTD, grammar.DT|grammar.ER) &^
		c.pruned(PreservePrefixes, grammar.NS) &^ c.pruned(PreserveComments|PreservePIs, grammar.Misc)
}

func (c *coder) pruned(option Preserve, symbols grammar.Symbol) grammar.Symbol {
	if c.opts.keeps(option) {
		return 0
	}
	return symbols
}

// load fills in the string table's initial entries (Appendix D).
func (c *coder) load(set *grammar.Set) {
	c.set = set
	c.uris.Clear()
	c.names.Clear()
	c.prefixes.Clear()
	for _, uri := range set.URIs {
		c.uris.Add(0, []byte(uri))
	}
	for _, n := range set.Names {
		c.names.Add(n.URI, []byte(n.Local))
	}
	for uri, prefix := range [...]string{grammar.NoURI: "", grammar.XMLURI: "xml", grammar.XsiURI: "xsi"} {
		c.prefixes.Add(int32(uri), []byte(prefix))
	}
	c.uris.Keep()
	c.names.Keep()
	c.prefixes.Keep()
}

func (c *coder) top() *frame { return &c.stack[len(c.stack)-1] }

// push opens an element. Without a grammar of its own it takes the global or the built-in one.
func (c *coder) push(name, prefix int32, state *grammar.State) {
	if state == nil {
		if state = c.declared(name).Element; state == nil {
			state = grammar.StartTag
		}
	}
	c.stack = append(c.stack, frame{state, name, prefix, int32(len(c.bindings))})
}

func (c *coder) pop() {
	c.bindings, c.stack = c.bindings[:c.top().bindings], c.stack[:len(c.stack)-1]
}

var undeclaredName grammar.Name

// declared returns what the schema says of a qname, which may be table.None.
func (c *coder) declared(name int32) *grammar.Name {
	if uint(name) < uint(len(c.set.Names)) {
		return &c.set.Names[name]
	}
	return &undeclaredName
}

// attributeType returns the type of an attribute that a wildcard matches in state s.
func (c *coder) attributeType(s *grammar.State, name int32) *datatype.Type {
	if t := c.declared(name).Attribute; t != nil && !s.Learns {
		return t
	}
	return datatype.Untyped
}

func (c *coder) representation(t *datatype.Type) *datatype.Type {
	if c.opts.keeps(PreserveLexicalValues) {
		return t.Lexical
	}
	return t
}

// undeclared returns the symbols that have codes of more than one part in state s.
func (c *coder) undeclared(s *grammar.State) grammar.Symbol {
	if c.opts.Strict {
		return s.Strict & c.allowed
	}
	return s.Undeclared & c.allowed
}

func count(symbols grammar.Symbol) int { return bits.OnesCount16(uint16(symbols)) }

// firstWidth returns the bits in the first part of an event code.
func (c *coder) firstWidth(s *grammar.State, learned int) int {
	codes := learned + len(s.Productions)
	if c.undeclared(s) != 0 {
		codes++
	}
	return bitio.Width(codes)
}

// miscWidth returns the bits that tell CM from PI.
func (c *coder) miscWidth() int {
	if c.opts.keeps(PreserveComments) && c.opts.keeps(PreservePIs) {
		return 1
	}
	return 0
}

// cast switches the open element to the grammar of a named type, if there is one.
func (c *coder) cast(typeName int32) {
	if s := c.declared(typeName).Type; s != nil {
		c.top().state = s
	}
}

// findName returns the ID of a qname in the string table, or table.None.
func (c *coder) findName(space, local []byte) (uri, name int32) {
	if uri = c.uris.Find(0, space); uri == table.None {
		return uri, table.None
	}
	return uri, c.names.Find(uri, local)
}

// findLexicalName resolves the text of an xsi:type through the NS events in scope.
func (c *coder) findLexicalName(text []byte) int32 {
	prefix, local, prefixed := bytes.Cut(xmlscan.TrimSpace(text), []byte(":"))
	if !prefixed {
		prefix, local = nil, prefix
	}
	for _, b := range slices.Backward(c.bindings) {
		if bytes.Equal(c.prefixes.Text(b.prefix), prefix) {
			return c.names.Find(b.uri, local)
		}
	}
	if prefixed {
		return table.None
	}
	return c.names.Find(grammar.NoURI, local)
}
