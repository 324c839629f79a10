package xsd

func (b *builder) builtinType(name Name) *Type {
	if name.Space != Namespace {
		return nil
	}
	return b.builtin[name.Local]
}

// typeOf returns the type that n defines. It may not be filled in yet.
func (b *builder) typeOf(n *node) *Type {
	t := b.types[n]
	if t == nil {
		t = &Type{Base: b.builtin["anyType"]}
		b.types[n], b.unfilled[t], b.queue = t, n, append(b.queue, t)
	}
	return t
}

func (b *builder) namedType(from *node, name Name) *Type {
	if t := b.builtinType(name); t != nil {
		return t
	}
	if n := b.find(from, "type", name); n != nil {
		return b.typeOf(n)
	}
	return b.builtin["anySimpleType"]
}

// givenType returns the type that n names in attr or defines in a child, or nil.
func (b *builder) givenType(n *node, attr string) *Type {
	if names := n.refs(attr); len(names) > 0 {
		return b.namedType(n, names[0])
	}
	if c := n.child("simpleType", "complexType"); c != nil {
		return b.typeOf(c)
	}
	return nil
}

// neededType is like givenType, for a type that must be there and is used at once.
func (b *builder) neededType(n *node, attr string) *Type {
	t := b.givenType(n, attr)
	if t == nil {
		b.fail(n.errorf("<%s> needs the attribute %s", n.kind, attr))
		return b.builtin["anySimpleType"]
	}
	return b.fill(t)
}

func (b *builder) fill(t *Type) *Type {
	n := b.unfilled[t]
	if n == nil || !b.enter(n) {
		return t
	}
	if n.kind == "simpleType" {
		b.fillSimple(t, n)
	} else {
		b.fillComplex(t, n)
	}
	b.leave(n)
	delete(b.unfilled, t)
	return t
}

func (b *builder) fillSimple(t *Type, n *node) {
	t.Base = b.builtin["anySimpleType"]
	switch how := n.child("restriction", "list", "union"); {
	case how == nil:
		b.fail(n.errorf("<simpleType> needs a restriction, list or union"))
	case how.kind == "restriction":
		b.restrict(t, b.neededType(how, "base"), how)
	case how.kind == "list":
		t.Variety, t.Item = List, b.simple(how, b.neededType(how, "itemType"))
		if t.Item.Variety == List {
			b.fail(how.errorf("the items of a list may not be lists"))
		}
	default:
		t.Variety = Union
		for _, name := range how.refs("memberTypes") {
			t.Members = append(t.Members, b.simple(how, b.fill(b.namedType(how, name))))
		}
		for _, c := range how.children {
			t.Members = append(t.Members, b.simple(how, b.fill(b.typeOf(c))))
		}
	}
}

// simple checks that t, which n uses, is a simple type.
func (b *builder) simple(n *node, t *Type) *Type {
	if t.Variety == Complex {
		b.fail(n.errorf("<%s> needs a simple type, and %s is complex", n.kind, t.Name))
	}
	return t
}

// restrict makes t the simple type base with the facets in n.
func (b *builder) restrict(t, base *Type, n *node) {
	t.Base, t.Variety, t.Item, t.Members = b.simple(n, base), base.Variety, base.Item, base.Members
	for _, c := range n.children {
		if value, ok := c.lookup("value"); ok {
			t.Facets = append(t.Facets, Facet{c.kind, value})
		}
	}
}

func (b *builder) fillComplex(t *Type, n *node) {
	t.Mixed = n.flag("mixed")
	content, body := n.child("simpleContent", "complexContent"), n
	if content != nil {
		if body = content.child("restriction", "extension"); body == nil {
			b.fail(content.errorf("<%s> needs a restriction or an extension", content.kind))
			return
		}
		t.Base = b.neededType(body, "base")
		if _, given := content.lookup("mixed"); given {
			t.Mixed = content.flag("mixed")
		}
	}
	if c := body.child("openContent"); c != nil {
		b.fail(unsupported(c))
	}
	b.fillAttributes(t, body)
	if content != nil && content.kind == "simpleContent" {
		t.Mixed, t.Value = false, b.simpleContent(t.Base, body)
	} else {
		b.fillContent(t, body)
	}
}

func (b *builder) simpleContent(base *Type, how *node) *Type {
	value := base.Value
	if base.Variety != Complex {
		value = base
	}
	if c := how.child("simpleType"); c != nil {
		value = b.fill(b.typeOf(c))
	}
	switch {
	case value == nil:
		b.fail(how.errorf("the base %s has no simple content", base.Name))
	case how.kind == "restriction":
		narrowed := new(Type)
		b.restrict(narrowed, value, how)
		return narrowed
	}
	return value
}

func (b *builder) fillContent(t *Type, body *node) {
	if c := body.child("sequence", "choice", "all", "group"); c != nil {
		if p, ok := b.particle(c); ok && (c.kind == "group" || len(p.Group.Particles) > 0) {
			t.Content = &p
		}
	}
	switch base := t.Base; {
	case body.kind != "extension":
	case t.Content == nil && !(t.Mixed && base.Content == nil):
		t.Content, t.Value, t.Mixed = base.Content, base.Value, base.Mixed
	case base.Content != nil:
		t.Content = &Particle{Min: 1, Max: 1, Group: &Group{Particles: []Particle{*base.Content, *t.Content}}}
	}
}
