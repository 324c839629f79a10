package xsd

import (
	"strconv"

	"github.com/fieldgate/fieldgate/stack/internal/xmlscan"
)

// particle reads a particle. It returns false for one that may not occur at all.
func (b *builder) particle(n *node) (p Particle, ok bool) {
	p.Min, p.Max = b.occurs(n, "minOccurs"), Unbounded
	if n.get("maxOccurs") != "unbounded" {
		if p.Max = b.occurs(n, "maxOccurs"); p.Max == 0 {
			return p, false
		} else if p.Max < p.Min {
			b.fail(n.errorf("minOccurs %d is above maxOccurs %d", p.Min, p.Max))
		}
	}
	switch n.kind {
	case "element":
		if n = b.referenced(n); n != nil {
			p.Element = b.element(n)
		}
	case "any":
		p.Wildcard = readWildcard(n)
	case "group":
		if n = b.referenced(n); n != nil {
			p.Group = b.namedGroup(n)
		}
	default:
		p.Group = b.group(n)
	}
	return p, b.err == nil
}

func (b *builder) occurs(n *node, attr string) int {
	if _, given := n.lookup(attr); !given {
		return 1
	}
	count, err := strconv.ParseInt(n.get(attr), 10, 32)
	if err != nil || count < 0 {
		b.fail(n.errorf("%s must be a number from 0 to 2147483647, not %q", attr, n.get(attr)))
	}
	return int(count)
}

// referenced returns the definition that n's ref attribute names, n itself if it
// has none, or nil after an error.
func (b *builder) referenced(n *node) *node {
	if names := n.refs("ref"); len(names) > 0 {
		return b.find(n, n.kind, names[0])
	}
	if !xmlscan.IsName([]byte(n.get("name"))) {
		b.fail(n.errorf("<%s> needs a ref or a valid name", n.kind))
		return nil
	}
	return n
}

func (b *builder) group(n *node) *Group {
	g := new(Group)
	switch n.kind {
	case "sequence":
	case "choice":
		g.Compositor = Choice
	case "all":
		g.Compositor = All
	default:
		b.fail(unsupported(n))
	}
	for _, c := range n.children {
		if p, ok := b.particle(c); ok {
			g.Particles = append(g.Particles, p)
		}
	}
	return g
}

func (b *builder) namedGroup(n *node) *Group {
	if b.groups[n] == nil && b.enter(n) {
		if len(n.children) == 1 {
			b.groups[n] = b.group(n.children[0])
		} else {
			b.fail(n.errorf("<group> needs one sequence, choice or all"))
		}
		b.leave(n)
	}
	return b.groups[n]
}

func (b *builder) element(n *node) *Element {
	if b.elements[n] != nil || !b.enter(n) {
		return b.elements[n]
	}
	defer b.leave(n)
	if c := n.child("alternative"); c != nil {
		b.fail(unsupported(c))
	}
	e := &Element{Name: n.declaredName(), Global: n.global(), Nillable: n.flag("nillable"), Abstract: n.flag("abstract")}
	inherited := b.builtin["anyType"]
	if names := n.refs("substitutionGroup"); len(names) > 0 {
		if found := b.find(n, "element", names[0]); found != nil && b.element(found) != nil {
			b.heads[e], inherited = b.elements[found], b.elements[found].Type
		}
	}
	if e.Type = b.givenType(n, "type"); e.Type == nil {
		e.Type = inherited
	}
	b.elements[n], b.schema.Elements = e, append(b.schema.Elements, e)
	return e
}
