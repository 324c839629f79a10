package grammar

import (
	"slices"

	"github.com/fieldgate/fieldgate/stack/xsd"
)

// A proto is the proto-grammar of a content model (section 8.5.4.1): an
// automaton whose nodes may lead on without an event.
type proto struct {
	*compiler
	nodes []protoNode
	order int // of the next element or wildcard, in schema order
}

type protoNode struct {
	edges []edge
	skips []int
	visit int // the last closure that reached it
}

// An edge is a production of a proto-grammar.
type edge struct {
	Production
	order, to int
}

func (p *proto) node() int {
	p.nodes = append(p.nodes, protoNode{})
	return len(p.nodes) - 1
}

func (p *proto) skip(from, to int) { p.nodes[from].skips = append(p.nodes[from].skips, to) }

func (p *proto) full() bool { return len(p.nodes) > maxProductions || p.productions > maxProductions }

// particle adds a particle that starts at node from, and returns the node where it ends.
func (p *proto) particle(particle *xsd.Particle, from int) int {
	order, end := p.order, p.node()
	copies := particle.Max
	if particle.Max == xsd.Unbounded {
		copies = max(particle.Min, 1)
	}
	for i := 0; i < copies && !p.full(); i++ {
		if i >= particle.Min {
			p.skip(from, end)
		}
		entry := p.node()
		p.skip(from, entry)
		p.order = order
		from = p.term(particle, entry)
		if particle.Max == xsd.Unbounded && i == copies-1 {
			p.skip(from, entry)
		}
	}
	p.skip(from, end)
	return end
}

func (p *proto) term(particle *xsd.Particle, from int) int {
	if particle.Group != nil {
		return p.group(particle.Group, from)
	}
	to := p.node()
	for _, production := range p.leaf(particle) {
		p.nodes[from].edges = append(p.nodes[from].edges, edge{production, p.order, to})
		p.order++
		p.productions++
	}
	return to
}

// leaf returns the productions of an element or wildcard term.
func (p *proto) leaf(particle *xsd.Particle) (productions []Production) {
	switch e, w := particle.Element, particle.Wildcard; {
	case e != nil:
		members := append([]*xsd.Element{e}, e.Substitutes...)
		slices.SortStableFunc(members, func(x, y *xsd.Element) int { return x.Name.Compare(y.Name) })
		for _, member := range members {
			productions = append(productions, p.element(member))
		}
	case w.Not:
		productions = []Production{{Symbol: AnySE}}
	default:
		for _, uri := range w.Namespaces {
			productions = append(productions, Production{Symbol: AnyLocalSE, Name: p.uris[uri]})
		}
	}
	return productions
}

func (p *proto) group(g *xsd.Group, from int) int {
	if g.Compositor == xsd.Sequence || len(g.Particles) == 0 {
		for i := range g.Particles {
			from = p.particle(&g.Particles[i], from)
		}
		return from
	}
	end := p.node()
	if g.Compositor == xsd.All { // any number of its particles, in any order
		p.skip(from, end)
		from = end
	}
	for i := range g.Particles {
		p.skip(p.particle(&g.Particles[i], from), end)
	}
	return end
}
