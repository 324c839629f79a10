// Package grammar builds the grammars of EXI (section 8) from schema components.
package grammar

import (
	"github.com/fieldgate/fieldgate/stack/exi/internal/datatype"
)

// A Symbol is a terminal symbol. Each is one bit, so that a Symbol is also a
// set, and they rise in the order in which undeclared productions get their codes.
type Symbol uint16

// The terminal symbols. The numbers go into fingerprints: never change them.
const (
	EE         Symbol = 1 << iota // also ED, outside the root element
	XsiType                       // AT(xsi:type)
	XsiNil                        // AT(xsi:nil)
	AnyAT                         // AT(*)
	UntypedAT                     // a third part picks the attribute
	NS                            //
	AnySE                         // SE(*)
	CH                            //
	ER                            //
	DT                            //
	Misc                          // a third part picks CM or PI
	AT                            // AT(qname)
	SE                            // SE(qname)
	AnyLocalAT                    // AT(uri:*)
	AnyLocalSE                    // SE(uri:*)
)

const childContent = AnySE | CH | ER | Misc

// A Production has an event code of one part.
type Production struct {
	Symbol Symbol
	Name   int32          // the ID of the qname, or of the uri
	Local  string         // of the qname, to match without a lookup
	Type   *datatype.Type // of an AT or CH
	Child  *State         // the grammar of an SE(qname)
	Next   *State
}

// A State is a non-terminal. Its first-level codes go to any learned productions,
// newest first, then to Productions, then to the undeclared ones together.
type State struct {
	Productions []Production
	Attributes  int // how many of Productions, from the first, are AT(qname)
	// Undeclared and Strict are the symbols with longer codes, when strict is
	// false and true, before fidelity options prune them.
	Undeclared, Strict Symbol
	Content            *State // follows undeclared content
	Empty              *State // follows xsi:nil="true"
	Learns             bool   // it is built in
	ElementOnly        bool   // its type allows no text
}

// Find returns the index of the production with this symbol and name, or -1.
// Symbols that carry no name have the name 0.
func (s *State) Find(symbol Symbol, name int32) int {
	for i := range s.Productions {
		if p := &s.Productions[i]; p.Symbol == symbol && p.Name == name {
			return i
		}
	}
	return -1
}

// A Name is a qname that the string table starts with, and what is declared under it.
type Name struct {
	URI       int32
	Local     string
	Element   *State         // the global element's grammar, or nil
	Type      *State         // the named type's grammar, or nil
	Attribute *datatype.Type // the global attribute's type, or nil
}

// A Set is all the grammars of a schema. It never changes once built.
type Set struct {
	URIs               []string
	Names              []Name // sorted by URI, then by local name
	Document, Fragment *State
	XsiType, XsiNil    int32 // IDs in Names
}

// IDs of the URIs that every string table starts with.
const (
	NoURI = iota
	XMLURI
	XsiURI
)

// StartTag is the first state of the built-in element grammar (section 8.4.3).
// What an element's grammar has learned is kept by the encoder or decoder.
var StartTag = builtinElement()

func builtinElement() *State {
	content := &State{Productions: []Production{{Symbol: EE}}, Undeclared: childContent, Strict: childContent, Learns: true}
	content.Content = content
	const undeclared = EE | AnyAT | NS | childContent
	return &State{Undeclared: undeclared, Strict: undeclared, Content: content, Learns: true}
}

// Schemaless returns the built-in document and fragment grammars.
func Schemaless() *Set {
	c := newCompiler(nil)
	c.set.Document, c.set.Fragment = document(nil), fragment(nil)
	c.set.Fragment.Learns = true
	return c.set
}

// document builds DocContent (sections 8.4.1 and 8.5.1).
func document(roots []Production) *State {
	end := &State{Productions: []Production{{Symbol: EE}}, Undeclared: Misc}
	s := &State{Productions: append(roots, Production{Symbol: AnySE}), Undeclared: DT | Misc}
	s.Content, end.Content = s, end
	return s.leadTo(end)
}

// fragment builds FragmentContent (sections 8.4.2 and 8.5.2).
func fragment(roots []Production) *State {
	s := &State{Productions: append(roots, Production{Symbol: AnySE}, Production{Symbol: EE}), Undeclared: Misc}
	s.Content = s
	return s.leadTo(s)
}

func (s *State) leadTo(next *State) *State {
	for i := range s.Productions {
		s.Productions[i].Next = next
	}
	return s
}
