package xsd

import (
	"maps"
	"slices"
)

// A builder turns definitions into components. A type is allocated when it is
// first named and filled in later, which lets types refer to each other. After
// an error the builder goes on with placeholders, and the first error is reported.
type builder struct {
	definitions map[symbol]*node
	schema      Schema
	err         error

	builtin         map[string]*Type
	types           map[*node]*Type
	unfilled        map[*Type]*node
	queue           []*Type
	elements        map[*node]*Element
	heads           map[*Element]*Element
	attributes      map[*node]*Attribute
	groups          map[*node]*Group
	attributeGroups map[*node]*attributeSet
	active          map[*node]bool // definitions under construction
}

func build(l *loader) (*Schema, error) {
	b := &builder{
		definitions: l.definitions, builtin: builtins(),
		types: map[*node]*Type{}, unfilled: map[*Type]*node{},
		elements: map[*node]*Element{}, heads: map[*Element]*Element{}, attributes: map[*node]*Attribute{},
		groups: map[*node]*Group{}, attributeGroups: map[*node]*attributeSet{}, active: map[*node]bool{},
	}
	b.schema.Types = slices.Collect(maps.Values(b.builtin))
	for _, key := range l.order {
		b.topLevel(key, l.definitions[key])
	}
	for i := 0; i < len(b.queue); i++ {
		b.fill(b.queue[i])
	}
	if b.err != nil {
		return nil, b.err
	}
	for _, d := range l.documents {
		b.schema.Namespaces = append(b.schema.Namespaces, d.target)
	}
	return b.finish(), nil
}

func (b *builder) topLevel(key symbol, n *node) {
	switch key.space {
	case "type":
		if b.builtinType(key.name) == nil {
			t := b.typeOf(n)
			t.Name = key.name
			b.schema.Types = append(b.schema.Types, t)
		}
	case "element":
		b.element(n)
	case "attribute":
		b.attribute(n)
	case "group":
		b.namedGroup(n)
	case "attributeGroup":
		b.attributeGroup(n)
	}
}

func (b *builder) finish() *Schema {
	s := b.schema
	slices.Sort(s.Namespaces)
	s.Namespaces = slices.Compact(s.Namespaces)
	slices.SortStableFunc(s.Elements, func(x, y *Element) int { return x.Name.Compare(y.Name) })
	slices.SortStableFunc(s.Attributes, func(x, y *Attribute) int { return x.Name.Compare(y.Name) })
	slices.SortStableFunc(s.Types, func(x, y *Type) int { return x.Name.Compare(y.Name) })
	for _, e := range s.Elements {
		for head := b.heads[e]; head != nil; head = b.heads[head] {
			head.Substitutes = append(head.Substitutes, e)
		}
	}
	return &s
}

func (b *builder) fail(err error) {
	if b.err == nil {
		b.err = err
	}
}

// find returns the definition that n refers to, or nil after an error. Inside a
// redefinition, its own name means what it replaces, except as the type of a declaration.
func (b *builder) find(n *node, space string, name Name) *node {
	found := b.definitions[symbol{space, name}]
	if found == nil {
		if b.err == nil {
			b.err = n.errorf("the %s %s is not defined: is an include or import missing?", space, name)
		}
		return nil
	}
	top := n
	for !top.global() {
		top = top.parent
	}
	for version := found; version.replaces != nil && n.kind != "element"; version = version.replaces {
		if version == top {
			return version.replaces
		}
	}
	return found
}

// enter marks n as under construction, and returns false if it already is.
func (b *builder) enter(n *node) bool {
	if b.active[n] {
		b.fail(n.errorf("the %s %s is defined in terms of itself", n.kind, n.get("name")))
		return false
	}
	b.active[n] = true
	return true
}

func (b *builder) leave(n *node) { delete(b.active, n) }
