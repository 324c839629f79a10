package grammar

import (
	"cmp"
	"encoding/binary"
	"slices"
	"sort"

	"github.com/fieldgate/fieldgate/stack/exi/internal/datatype"
	"github.com/fieldgate/fieldgate/stack/xsd"
)

// A normalizer turns a proto-grammar into states (section 8.5.4.2). Each state
// is a set of nodes: those with edges, and the end, that the same events reach.
type normalizer struct {
	proto
	end     int
	mixed   bool
	states  map[string]*State
	pending []subset
	visits  int
}

type subset struct {
	state *State
	nodes []int
}

func (c *compiler) contentModel(t *xsd.Type) *State {
	n := normalizer{proto: proto{compiler: c}, mixed: t.Mixed, states: map[string]*State{}}
	first := n.node()
	if n.end = first; t.Content != nil {
		n.end = n.particle(t.Content, first)
	}
	s := n.state([]int{first})
	for i := 0; i < len(n.pending) && !n.full() && c.steps <= maxSteps; i++ {
		n.fill(n.pending[i])
	}
	if n.full() {
		c.fail(c.labels[t], errTooLarge)
	}
	return s
}

// state returns the state for all that can be reached from the given nodes without an event.
func (n *normalizer) state(stack []int) *State {
	n.visits++
	var nodes []int
	for len(stack) > 0 {
		i := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if node := &n.nodes[i]; node.visit != n.visits {
			node.visit, stack = n.visits, append(stack, node.skips...)
			if len(node.edges) > 0 || i == n.end {
				nodes = append(nodes, i)
			}
		}
		n.steps++
	}
	slices.Sort(nodes)
	var key []byte
	for _, i := range nodes {
		key = binary.AppendUvarint(key, uint64(i))
	}
	s := n.states[string(key)]
	if s == nil {
		s = &State{ElementOnly: !n.mixed}
		n.states[string(key)], n.pending = s, append(n.pending, subset{s, nodes})
	}
	return s
}

// rank orders the kinds of SE production (section 8.5.4.3).
func rank(s Symbol) int { return slices.Index([]Symbol{SE, AnyLocalSE, AnySE}, s) }

func (n *normalizer) fill(sub subset) {
	var edges []edge
	for _, i := range sub.nodes {
		edges = append(edges, n.nodes[i].edges...)
	}
	n.steps += len(edges)
	sort.Slice(edges, func(i, j int) bool {
		x, y := &edges[i], &edges[j]
		return cmp.Or(cmp.Compare(rank(x.Symbol), rank(y.Symbol)), cmp.Compare(x.order, y.order)) < 0
	})
	s := sub.state
	s.Productions = n.merge(edges)
	if slices.Contains(sub.nodes, n.end) {
		s.Productions = append(s.Productions, Production{Symbol: EE})
	}
	if n.mixed {
		s.Productions = append(s.Productions, Production{Symbol: CH, Type: datatype.Untyped, Next: s})
	}
	s.Productions = slices.Clone(s.Productions)
	s.addUndeclared(0)
	n.productions += len(s.Productions)
}

// merge makes one production of all edges with the same terminal symbol.
func (n *normalizer) merge(edges []edge) (productions []Production) {
	type terminal struct {
		symbol Symbol
		name   int32
	}
	targets := map[terminal][]int{}
	for _, e := range edges {
		key := terminal{e.Symbol, e.Name}
		if targets[key] == nil {
			productions = append(productions, e.Production)
		}
		targets[key] = append(targets[key], e.to)
	}
	for i, p := range productions {
		if n.steps <= maxSteps {
			productions[i].Next = n.state(targets[terminal{p.Symbol, p.Name}])
		}
	}
	return productions
}
