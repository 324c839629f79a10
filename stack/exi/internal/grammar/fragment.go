package grammar

import (
	"slices"

	"github.com/fieldgate/fieldgate/stack/exi/internal/datatype"
	"github.com/fieldgate/fieldgate/stack/xsd"
)

// fragment builds the schema-informed fragment grammar (section 8.5.2). Elements
// that share a name but not a type get the element fragment grammar.
func (c *compiler) fragment(schema *xsd.Schema) *State {
	relaxed := new(State)
	var elements, attributes []Production
	for _, e := range schema.Elements {
		p, last := c.element(e), len(elements)-1
		if last < 0 || elements[last].Name != p.Name {
			elements = append(elements, p)
		} else if elements[last].Child != p.Child {
			elements[last].Child = relaxed
		}
	}
	for i, a := range schema.Attributes {
		if i == 0 || schema.Attributes[i-1].Name != a.Name {
			attributes = append(attributes, c.attribute(a))
		} else if schema.Attributes[i-1].Type != a.Type {
			attributes[len(attributes)-1].Type = datatype.Untyped
		}
	}
	relaxed.relax(attributes, elements)
	return fragment(elements)
}

// relax makes s the element fragment grammar (section 8.5.3).
func (s *State) relax(attributes, elements []Production) {
	content := &State{Productions: slices.Concat(elements, []Production{{Symbol: AnySE}, {Symbol: EE}, {Symbol: CH, Type: datatype.Untyped}})}
	s.Empty = new(State)
	s.Empty.Empty = s.Empty
	s.anyOrder(attributes, content.leadTo(content).addUndeclared(0))
	s.Empty.anyOrder(attributes, endState())
	s.Strict = XsiType | XsiNil
}

// anyOrder makes s accept the attributes in any order, and then content.
func (s *State) anyOrder(attributes []Production, content *State) {
	s.Productions = slices.Concat(attributes, []Production{{Symbol: AnyAT}})
	s.Productions = append(s.leadTo(s).Productions, content.Productions...)
	s.Attributes, s.Content = len(attributes), content
	s.addUndeclared(XsiType | XsiNil | AnyAT | UntypedAT | NS)
}
