package grammar

import (
	"errors"
	"fmt"
	"slices"

	"github.com/fieldgate/fieldgate/stack/exi/internal/datatype"
	"github.com/fieldgate/fieldgate/stack/xsd"
)

// Limits on one schema. Large counts in minOccurs and maxOccurs are what reaches them.
const (
	maxProductions = 1 << 20
	maxSteps       = 1 << 24
)

var errTooLarge = errors.New("its grammar is too large: use unbounded in place of a large maxOccurs")

// A compiler allocates a type's first state when the type is first needed and
// fills it in later, which lets types contain each other.
type compiler struct {
	set   *Set
	uris  map[string]int32
	names map[xsd.Name]int32

	starts    map[start]*State
	queue     []start
	labels    map[*xsd.Type]xsd.Name // for an anonymous type, the element that has it
	datatypes map[*xsd.Type]*datatype.Type
	subtyped  map[*xsd.Type]bool

	productions, steps int
	err                error
}

// A start identifies the first state of a type's grammar, or of the grammar of
// an element of that type. They differ only in what strict streams allow.
type start struct {
	of                *xsd.Type
	element, nillable bool
}

func newCompiler(schema *xsd.Schema) *compiler {
	c := &compiler{
		set: new(Set), uris: map[string]int32{}, names: map[xsd.Name]int32{},
		starts: map[start]*State{}, labels: map[*xsd.Type]xsd.Name{},
		datatypes: map[*xsd.Type]*datatype.Type{}, subtyped: map[*xsd.Type]bool{},
	}
	c.nameTable(schema)
	return c
}

// Compile builds the schema-informed grammars.
func Compile(schema *xsd.Schema) (*Set, error) {
	c := newCompiler(schema)
	for _, t := range schema.Types {
		c.declared(t.Name).Type = c.start(start{of: t}, t.Name)
		for base := t.Base; base != nil && !c.subtyped[base]; base = base.Base {
			c.subtyped[base] = true
		}
	}
	var roots []Production
	for _, e := range schema.Elements {
		if e.Global {
			roots = append(roots, c.element(e))
			c.declared(e.Name).Element = roots[len(roots)-1].Child
		}
	}
	for _, a := range schema.Attributes {
		if a.Global {
			c.declared(a.Name).Attribute = c.attribute(a).Type
		}
	}
	c.set.Document, c.set.Fragment = document(roots), c.fragment(schema)
	for i := 0; i < len(c.queue) && c.err == nil; i++ {
		c.fill(c.queue[i])
	}
	return c.set, c.err
}

func (c *compiler) declared(name xsd.Name) *Name { return &c.set.Names[c.names[name]] }

func (c *compiler) fail(name xsd.Name, err error) {
	if c.err == nil {
		c.err = fmt.Errorf("%s: %w", name, err)
	}
}

func (c *compiler) start(key start, label xsd.Name) *State {
	if c.starts[key] == nil {
		if key.element {
			c.start(start{of: key.of}, label)
		} else {
			c.labels[key.of] = label
		}
		c.starts[key], c.queue = new(State), append(c.queue, key)
	}
	return c.starts[key]
}

func (c *compiler) element(e *xsd.Element) Production {
	return Production{Symbol: SE, Name: c.names[e.Name], Local: e.Name.Local, Child: c.start(start{e.Type, true, e.Nillable}, e.Name)}
}

func (c *compiler) attribute(a *xsd.Attribute) Production {
	return Production{Symbol: AT, Name: c.names[a.Name], Local: a.Name.Local, Type: c.datatype(a.Type, a.Name)}
}

func (c *compiler) datatype(simple *xsd.Type, label xsd.Name) *datatype.Type {
	if c.datatypes[simple] == nil {
		t, err := datatype.For(simple)
		if err != nil {
			c.fail(label, err)
		}
		c.datatypes[simple] = t
	}
	return c.datatypes[simple]
}

// fill builds Type and TypeEmpty (section 8.5.4.1.3).
func (c *compiler) fill(key start) {
	s, t := c.starts[key], key.of
	if key.element {
		*s = *c.starts[start{of: t}]
		if c.subtyped[t] || t.Variety == xsd.Union {
			s.Strict |= XsiType
		}
		if key.nillable {
			s.Strict |= XsiNil
		}
		s.redirect(c.starts[start{of: t}], s)
		return
	}
	s.Empty = new(State)
	s.Empty.Empty = s.Empty
	c.startTag(s.Empty, t, endState())
	c.startTag(s, t, c.content(t))
	if c.productions > maxProductions || c.steps > maxSteps {
		c.fail(c.labels[t], errTooLarge)
	}
}

// redirect gives s its own productions, with those that led to from leading to to.
func (s *State) redirect(from, to *State) {
	s.Productions = slices.Clone(s.Productions)
	for i := range s.Productions {
		if s.Productions[i].Next == from {
			s.Productions[i].Next = to
		}
	}
}

// startTag builds a state before each of t's attributes and one after the last,
// beginning with first. content is what follows the attributes.
func (c *compiler) startTag(first *State, t *xsd.Type, content *State) {
	var attributes []Production // those that may come next
	rest := content.Productions
	for i := len(t.Attributes); i >= 0 && c.productions <= maxProductions; i-- {
		s := first
		if i > 0 {
			s = new(State)
		}
		s.Productions = slices.Concat(attributes, c.anyAttribute(t.AnyAttribute, s), rest)
		s.Attributes, s.Content, s.ElementOnly = len(attributes), content, content.ElementOnly
		s.addUndeclared(AnyAT | UntypedAT)
		if c.productions += len(s.Productions); i == 0 {
			break
		}
		if t.Attributes[i-1].Required {
			attributes, rest = nil, nil
		}
		p := c.attribute(t.Attributes[i-1].Attribute)
		p.Next = s
		attributes = slices.Insert(attributes, 0, p)
	}
	first.Undeclared |= XsiType | XsiNil | NS
}

func (c *compiler) anyAttribute(w *xsd.Wildcard, next *State) (productions []Production) {
	switch {
	case w == nil:
	case w.Not:
		productions = []Production{{Symbol: AnyAT, Next: next}}
	default:
		for _, uri := range slices.Sorted(slices.Values(w.Namespaces)) {
			productions = append(productions, Production{Symbol: AnyLocalAT, Name: c.uris[uri], Next: next})
		}
	}
	return productions
}

// addUndeclared adds what every state gets when strict is false (section 8.5.4.4.1), and more.
func (s *State) addUndeclared(more Symbol) *State {
	if s.Undeclared = childContent | more; s.Find(EE, 0) < 0 {
		s.Undeclared |= EE
	}
	if s.Content == nil {
		s.Content = s
	}
	return s
}

func endState() *State {
	return (&State{Productions: []Production{{Symbol: EE}}, ElementOnly: true}).addUndeclared(0)
}

// content returns the first state of t's content, after its attributes.
func (c *compiler) content(t *xsd.Type) *State {
	value := t.Value
	if t.Variety != xsd.Complex {
		value = t
	}
	if value == nil {
		return c.contentModel(t)
	}
	text := Production{Symbol: CH, Type: c.datatype(value, c.labels[t]), Next: endState()}
	return (&State{Productions: []Production{text}}).addUndeclared(0)
}
