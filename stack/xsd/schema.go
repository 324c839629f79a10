// Package xsd reads XML Schema 1.0 documents into schema components.
//
// It resolves include, import, redefine, references, groups and derivation, so
// that each [Type] states its whole content. It does not validate instances,
// and checks a schema only as far as building the components needs. It opens
// nothing itself: documents come from an [io/fs.FS] or a function.
package xsd

import (
	"cmp"
	"slices"
)

// Namespace is the namespace of XML Schema and of its built-in types.
const Namespace = "http://www.w3.org/2001/XMLSchema"

// A Name is a local name in a namespace. An anonymous type has the zero Name.
type Name struct {
	Space, Local string
}

// String returns {space}local, or local alone if there is no namespace.
func (n Name) String() string {
	if n.Space == "" {
		return n.Local
	}
	return "{" + n.Space + "}" + n.Local
}

// Compare orders names by local name, then by namespace.
func (n Name) Compare(other Name) int {
	return cmp.Or(cmp.Compare(n.Local, other.Local), cmp.Compare(n.Space, other.Space))
}

// A Schema holds the components of a set of documents. Each list is sorted by name.
type Schema struct {
	Namespaces []string     // the target namespaces
	Elements   []*Element   // every declaration, global or local
	Attributes []*Attribute // every declaration, global or local
	Types      []*Type      // the named types, built-in ones included
}

// Element returns the global element with the given name, or nil.
func (s *Schema) Element(name Name) *Element {
	i := slices.IndexFunc(s.Elements, func(e *Element) bool { return e.Global && e.Name == name })
	if i < 0 {
		return nil
	}
	return s.Elements[i]
}

// Type returns the type with the given name, or nil.
func (s *Schema) Type(name Name) *Type {
	i := slices.IndexFunc(s.Types, func(t *Type) bool { return t.Name == name })
	if i < 0 {
		return nil
	}
	return s.Types[i]
}

// An Element is an element declaration.
type Element struct {
	Name     Name
	Type     *Type
	Global   bool
	Nillable bool
	Abstract bool
	// Substitutes are the members of the element's substitution group, direct or not.
	Substitutes []*Element
}

// An Attribute is an attribute declaration.
type Attribute struct {
	Name   Name
	Type   *Type
	Global bool
}

// An AttributeUse is an attribute that a complex type allows.
type AttributeUse struct {
	Attribute *Attribute
	Required  bool
}

// A Variety says how a type's values are made.
type Variety uint8

// The varieties of type. All but Complex are simple.
const (
	Complex Variety = iota
	Atomic
	List
	Union
)

// A Type is a simple or complex type definition.
type Type struct {
	Name    Name
	Base    *Type // nil only for anyType
	Variety Variety

	Item    *Type   // of a List
	Members []*Type // of a Union
	Facets  []Facet // those that this step of derivation adds to Base's

	Attributes   []AttributeUse // inherited ones included, sorted by name
	AnyAttribute *Wildcard
	Value        *Type     // the simple content of a complex type, or nil
	Content      *Particle // the child elements, inherited ones included, or nil
	Mixed        bool      // text may stand between the child elements
}

// A Facet constrains a simple type. Name is that of its element, such as "pattern".
type Facet struct {
	Name, Value string
}

// Unbounded is the Max of a particle that may repeat without limit.
const Unbounded = -1

// A Particle is a term that occurs Min to Max times. Exactly one of Element,
// Wildcard and Group is set.
type Particle struct {
	Min, Max int
	Element  *Element
	Wildcard *Wildcard
	Group    *Group
}

// A Compositor says how the particles of a group combine.
type Compositor uint8

// The compositors of XML Schema.
const (
	Sequence Compositor = iota
	Choice
	All
)

// A Group is a model group.
type Group struct {
	Compositor Compositor
	Particles  []Particle
}
