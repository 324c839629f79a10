package xsd

import (
	"maps"
	"slices"
	"sort"
)

// An attributeSet is what a type or an attribute group says about attributes.
type attributeSet struct {
	uses       map[Name]AttributeUse
	prohibited []Name
	wildcard   *Wildcard
}

func (b *builder) attribute(n *node) *Attribute {
	if b.attributes[n] == nil {
		a := &Attribute{Name: n.declaredName(), Global: n.global(), Type: b.builtin["anySimpleType"]}
		b.attributes[n], b.schema.Attributes = a, append(b.schema.Attributes, a)
		if t := b.givenType(n, "type"); t != nil {
			a.Type = b.simple(n, b.fill(t))
		}
	}
	return b.attributes[n]
}

func (b *builder) attributeGroup(n *node) *attributeSet {
	if b.attributeGroups[n] == nil {
		if !b.enter(n) {
			return new(attributeSet)
		}
		b.attributeGroups[n] = b.attributeSet(n)
		b.leave(n)
	}
	return b.attributeGroups[n]
}

func (b *builder) attributeSet(n *node) *attributeSet {
	set := &attributeSet{uses: map[Name]AttributeUse{}}
	for _, c := range n.children {
		if c.kind == "anyAttribute" {
			set.wildcard = intersection(readWildcard(c), set.wildcard)
		}
		if c.kind != "attribute" && c.kind != "attributeGroup" {
			continue
		}
		switch definition := b.referenced(c); {
		case definition == nil:
		case c.kind == "attributeGroup":
			group := b.attributeGroup(definition)
			maps.Copy(set.uses, group.uses)
			set.wildcard = intersection(set.wildcard, group.wildcard)
		case c.get("use") == "prohibited":
			set.prohibited = append(set.prohibited, definition.declaredName())
		default:
			a := b.attribute(definition)
			set.uses[a.Name] = AttributeUse{a, c.get("use") == "required"}
		}
	}
	return set
}

// fillAttributes gives t the attributes in body, and those it inherits.
func (b *builder) fillAttributes(t *Type, body *node) {
	set, extends := b.attributeSet(body), body.kind == "extension"
	for _, use := range t.Base.Attributes {
		name := use.Attribute.Name
		if _, replaced := set.uses[name]; !replaced && (extends || !slices.Contains(set.prohibited, name)) {
			set.uses[name] = use
		}
	}
	uses := slices.Collect(maps.Values(set.uses))
	sort.Slice(uses, func(i, j int) bool { return uses[i].Attribute.Name.Compare(uses[j].Attribute.Name) < 0 })
	t.Attributes = uses
	if t.AnyAttribute = set.wildcard; extends {
		t.AnyAttribute = union(set.wildcard, t.Base.AnyAttribute)
	}
}
