package exi

import (
	"encoding/hex"
	"fmt"
	"sync"

	"github.com/fieldgate/fieldgate/stack/exi/internal/grammar"
	"github.com/fieldgate/fieldgate/stack/xsd"
)

// A Grammar is a schema compiled for EXI. It serves every combination of
// options, never changes, and holds no reference to the schema.
type Grammar struct {
	set       *grammar.Set
	typesOnly bool // the schema had no documents

	once        sync.Once
	fingerprint string
}

// Compile builds the grammars of a schema as package xsd returns it.
func Compile(schema *xsd.Schema) (*Grammar, error) {
	set, err := grammar.Compile(schema)
	if err != nil {
		return nil, fmt.Errorf("the schema cannot be used for EXI: %w", err)
	}
	return &Grammar{set: set, typesOnly: len(schema.Namespaces) == 0}, nil
}

// Fingerprint returns 16 hexadecimal digits that change with anything in the
// schema that affects a stream. Comments, prefixes, the order of definitions
// and their division into files do not change it.
func (g *Grammar) Fingerprint() string {
	g.once.Do(func() { g.fingerprint = hex.EncodeToString(g.set.Fingerprint()[:8]) })
	return g.fingerprint
}

var schemaless = sync.OnceValue(grammar.Schemaless)

// grammars also takes the nil Grammar.
func (g *Grammar) grammars() *grammar.Set {
	if g == nil {
		return schemaless()
	}
	return g.set
}

// builtinTypes is the grammar that an empty schemaId names.
var builtinTypes = sync.OnceValue(func() *Grammar { return mustCompile(xsd.LoadFunc(nil)) })

// mustCompile is for the schemas that are part of this package.
func mustCompile(schema *xsd.Schema, err error) *Grammar {
	if err != nil {
		panic(err)
	}
	g, err := Compile(schema)
	if err != nil {
		panic(err)
	}
	return g
}
