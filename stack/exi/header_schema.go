package exi

import (
	"slices"
	"strings"
	"sync"

	"github.com/fieldgate/fieldgate/stack/xsd"
)

const (
	cookie        = "$EXI"
	namespaceEXI  = "http://www.w3.org/2009/exi"
	maxHeaderSize = 64 << 10 // decoded, with any user-defined metadata
)

// preserveElements names the Preserve options, lowest bit first.
var preserveElements = []string{"dtd", "prefixes", "lexicalValues", "comments", "pis"}

// headerOptions are the options with which the options document itself is coded.
var headerOptions = sync.OnceValue(func() Options {
	return Options{Grammar: mustCompile(optionsSchema()), Strict: true}
})

// optionsSchema builds the components of the options document (Appendix C).
func optionsSchema() (*xsd.Schema, error) {
	schema, err := xsd.LoadFunc(nil)
	if err != nil {
		return nil, err
	}
	b := schemaBuilder{schema}
	anyElement := xsd.Particle{Min: 1, Max: 1, Wildcard: &xsd.Wildcard{Not: true}}
	alignment := b.parent("alignment", required(b.parent("byte")), required(b.parent("pre-compress")))
	alignment.Element.Type.Content.Group.Compositor = xsd.Choice
	schemaID := b.leaf("schemaId", "string")
	schemaID.Element.Nillable = true
	var preserve []xsd.Particle
	for _, name := range preserveElements {
		preserve = append(preserve, b.parent(name))
	}
	header := b.parent("header",
		b.parent("lesscommon",
			b.parent("uncommon", repeated(anyElement), alignment, b.parent("selfContained"),
				b.leaf("valueMaxLength", "unsignedInt"), b.leaf("valuePartitionCapacity", "unsignedInt"),
				repeated(b.parent("datatypeRepresentationMap", anyElement, anyElement))),
			b.parent("preserve", preserve...),
			b.leaf("blockSize", "unsignedInt")),
		b.parent("common", b.parent("compression"), b.parent("fragment"), schemaID),
		b.parent("strict"))
	header.Element.Global = true
	b.datatypeIDs()
	schema.Namespaces = []string{namespaceEXI}
	slices.SortFunc(schema.Elements, func(x, y *xsd.Element) int { return x.Name.Compare(y.Name) })
	return schema, nil
}

type schemaBuilder struct{ *xsd.Schema }

func required(p xsd.Particle) xsd.Particle {
	p.Min = 1
	return p
}

func repeated(p xsd.Particle) xsd.Particle {
	p.Min, p.Max = 0, xsd.Unbounded
	return p
}

func (b schemaBuilder) optional(name string, t *xsd.Type) xsd.Particle {
	e := &xsd.Element{Name: xsd.Name{Space: namespaceEXI, Local: name}, Type: t}
	b.Elements = append(b.Elements, e)
	return xsd.Particle{Max: 1, Element: e}
}

func (b schemaBuilder) parent(name string, children ...xsd.Particle) xsd.Particle {
	return b.optional(name, &xsd.Type{Content: &xsd.Particle{Min: 1, Max: 1, Group: &xsd.Group{Particles: children}}})
}

func (b schemaBuilder) leaf(name, base string) xsd.Particle {
	return b.optional(name, b.restriction(base))
}

func (b schemaBuilder) restriction(base string) *xsd.Type {
	return &xsd.Type{Variety: xsd.Atomic, Base: b.Type(xsd.Name{Space: xsd.Namespace, Local: base})}
}

// datatypeIDs adds the types whose names take places in the string table.
func (b schemaBuilder) datatypeIDs() {
	const ids = "base64Binary hexBinary boolean decimal double integer string dateTime date time " +
		"gYearMonth gMonthDay gYear gMonth gDay ieeeBinary32=float ieeeBinary64=double"
	for id := range strings.FieldsSeq(ids) {
		name, base, renamed := strings.Cut(id, "=")
		if !renamed {
			base = name
		}
		t := b.restriction(base)
		t.Name, b.Types = xsd.Name{Space: namespaceEXI, Local: name}, append(b.Types, t)
	}
}
