// Package jdssexi is EXI as Annex C of AEP-76 Volume IV uses it: schema-informed,
// with compression, not strict. It holds Fieldgate's built-in schema, and the
// codec that carries a JDSSIEM message whole with that or any other.
package jdssexi

import (
	"embed"
	"io/fs"
	"slices"
	"sync"

	"github.com/fieldgate/fieldgate/stack/exi"
	"github.com/fieldgate/fieldgate/stack/jdssiem"
	"github.com/fieldgate/fieldgate/stack/nffi"
	"github.com/fieldgate/fieldgate/stack/xsd"
)

//go:embed schema/*.xsd
var files embed.FS

var rootName = xsd.Name{Space: jdssiem.Namespace, Local: "JDSSIEMProtocolMessage"}

var (
	builtin11 = sync.OnceValue(func() *exi.Grammar { return must(exi.Compile(builtinSchema())) })
	builtin12 = sync.OnceValue(func() *exi.Grammar { return must(exi.Compile(builtinSchema("jdssdm-1.2.xsd"))) })
)

// Builtin returns the built-in grammar of a stack. That of 1.2 covers the namespace of 1.1 too (BACK010).
func Builtin(stack nffi.Type) *exi.Grammar {
	if stack == nffi.TypeJDSS12 {
		return builtin12()
	}
	return builtin11()
}

// Files returns the documents of the built-in schema, for other EXI processors. The
// grammar of 1.1 is that of envelope.xsd. That of 1.2 takes jdssdm-1.2.xsd as well.
func Files() fs.FS { return must(fs.Sub(files, "schema")) }

func builtinSchema(more ...string) *xsd.Schema {
	return must(xsd.Load(Files(), append(more, "envelope.xsd")...))
}

// must is for what is made from the embedded files alone.
func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// Lacks returns the elements of our envelope that a schema does not declare in
// the same place, as paths such as "HeartBeat/SyncSetInfo". If it lacks the
// root element, that comes first, and hasRoot is false.
func Lacks(schema *xsd.Schema) (paths []string, hasRoot bool) {
	root := schema.Element(rootName)
	if root == nil {
		paths = []string{rootName.Local}
	}
	return appendLacking(paths, "", builtinSchema().Element(rootName), root), root != nil
}

// appendLacking compares the children of ours with those of theirs, which may be nil.
func appendLacking(paths []string, parent string, ours, theirs *xsd.Element) []string {
	var declared []*xsd.Element
	if theirs != nil {
		declared = children(theirs)
	}
	for _, child := range children(ours) {
		var match *xsd.Element
		path := parent + child.Name.Local
		if i := slices.IndexFunc(declared, func(e *xsd.Element) bool { return e.Name == child.Name }); i >= 0 {
			match = declared[i]
		} else {
			paths = append(paths, path)
		}
		paths = appendLacking(paths, path+"/", child, match)
	}
	return paths
}

// children returns the elements that may stand directly in e, in schema order.
func children(e *xsd.Element) (found []*xsd.Element) {
	seen := map[*xsd.Group]bool{}
	var visit func(*xsd.Particle)
	visit = func(p *xsd.Particle) {
		switch {
		case p == nil:
		case p.Element != nil:
			found = append(append(found, p.Element), p.Element.Substitutes...)
		case p.Group != nil && !seen[p.Group]:
			seen[p.Group] = true
			for i := range p.Group.Particles {
				visit(&p.Group.Particles[i])
			}
		}
	}
	visit(e.Type.Content)
	return found
}
