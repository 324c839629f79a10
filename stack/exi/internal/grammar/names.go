package grammar

import (
	"maps"
	"slices"

	"github.com/fieldgate/fieldgate/stack/internal/xmlscan"
	"github.com/fieldgate/fieldgate/stack/xsd"
)

// nameTable fills in the initial URIs and local names (Appendix D). schema may be nil.
func (c *compiler) nameTable(schema *xsd.Schema) {
	locals := map[string][]string{
		xmlscan.NamespaceXML: {"base", "id", "lang", "space"},
		xmlscan.NamespaceXSI: {"nil", "type"},
	}
	uris := []string{NoURI: "", XMLURI: xmlscan.NamespaceXML, XsiURI: xmlscan.NamespaceXSI}
	if schema != nil {
		uris = append(uris, xsd.Namespace)
		gatherNames(schema, locals)
	}
	for _, uri := range slices.Sorted(maps.Keys(locals)) {
		if !slices.Contains(uris[:min(len(uris), 4)], uri) {
			uris = append(uris, uri)
		}
	}
	for id, uri := range uris {
		c.uris[uri] = int32(id)
		slices.Sort(locals[uri])
		for _, local := range slices.Compact(locals[uri]) {
			c.names[xsd.Name{Space: uri, Local: local}] = int32(len(c.set.Names))
			c.set.Names = append(c.set.Names, Name{URI: int32(id), Local: local})
		}
	}
	c.set.URIs = uris
	c.set.XsiType = c.names[xsd.Name{Space: xmlscan.NamespaceXSI, Local: "type"}]
	c.set.XsiNil = c.names[xsd.Name{Space: xmlscan.NamespaceXSI, Local: "nil"}]
}

// gatherNames adds each declared name to locals, and a key for each namespace that the schema uses.
func gatherNames(schema *xsd.Schema, locals map[string][]string) {
	g := gatherer{locals, map[*xsd.Group]bool{}}
	g.namespaces(schema.Namespaces)
	for _, e := range schema.Elements {
		g.name(e.Name)
		g.wildcards(e.Type)
	}
	for _, a := range schema.Attributes {
		g.name(a.Name)
	}
	for _, t := range schema.Types {
		g.name(t.Name)
		g.wildcards(t)
	}
}

type gatherer struct {
	locals map[string][]string
	seen   map[*xsd.Group]bool
}

func (g gatherer) name(n xsd.Name) { g.locals[n.Space] = append(g.locals[n.Space], n.Local) }

func (g gatherer) namespaces(uris []string) {
	for _, uri := range uris {
		if _, known := g.locals[uri]; !known {
			g.locals[uri] = nil
		}
	}
}

func (g gatherer) wildcards(t *xsd.Type) {
	g.particle(&xsd.Particle{Wildcard: t.AnyAttribute})
	if t.Content != nil {
		g.particle(t.Content)
	}
}

func (g gatherer) particle(p *xsd.Particle) {
	if p.Wildcard != nil && !p.Wildcard.Not {
		g.namespaces(p.Wildcard.Namespaces)
	}
	if p.Group != nil && !g.seen[p.Group] {
		g.seen[p.Group] = true
		for i := range p.Group.Particles {
			g.particle(&p.Group.Particles[i])
		}
	}
}
