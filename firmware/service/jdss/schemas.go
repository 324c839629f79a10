package jdss

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/stack/exi"
	gateway "github.com/fieldgate/fieldgate/stack/jdss"
	"github.com/fieldgate/fieldgate/stack/jdssexi"
	"github.com/fieldgate/fieldgate/stack/jdssiem"
	"github.com/fieldgate/fieldgate/stack/nffi"
	"github.com/fieldgate/fieldgate/stack/xsd"
)

// maxSchemaBytes bounds the XSD files of a stack. Those of JDSSDM 1.1 take 0.3 MiB.
const maxSchemaBytes = 4 << 20

func readEXI(t *config.Table, g *gateway.Config) {
	g.Effort = gateway.Effort(t.Choice("exi_effort", "auto", "auto", "fast", "best"))
	g.Schemaless = !t.Bool("exi_schema_aware", true)
	g.EXI = map[nffi.Type]*exi.Grammar{g.Mode.Stacks()[0]: readGrammar(t, "schemas")}
	if g.Mode == gateway.Dual {
		g.EXI[nffi.TypeJDSS12] = readGrammar(t, "schemas_1_2")
	} else if t.Has("schemas_1_2") {
		t.Errorf("schemas_1_2", `is for mode "dual": a single stack uses jdss.schemas`)
	}
}

// readGrammar returns nil if the key names no files, or they cannot be used.
func readGrammar(t *config.Table, key string) (g *exi.Grammar) {
	paths := t.Files(key)
	if len(paths) == 0 {
		return nil
	}
	schema, err := ReadSchemas(paths, maxSchemaBytes)
	if err == nil {
		g, err = exi.Compile(schema)
	}
	if err != nil {
		t.Errorf(key, "cannot be loaded: %v", err)
		return nil
	}
	switch lacking, hasRoot := jdssexi.Lacks(schema); {
	case !hasRoot:
		t.Warnf(key, "has no JDSSIEM envelope in %s, which then takes more bytes: add its schema on every gateway. It lacks %s",
			jdssiem.Namespace, strings.Join(lacking, ", "))
	case lacking != nil:
		t.Warnf(key, "lacks elements of the envelope that we send, so a peer built on it may not understand them: %s", strings.Join(lacking, ", "))
	}
	return g
}

// ReadSchemas loads XSD files, with all that they include and import, up to limit bytes in all.
func ReadSchemas(paths []string, limit int64) (*xsd.Schema, error) {
	names := make([]string, len(paths))
	for i, path := range paths {
		absolute, err := filepath.Abs(path) // one file has one name, however it is reached
		if err != nil {
			return nil, err
		}
		names[i] = filepath.ToSlash(absolute)
	}
	left := limit
	return xsd.LoadFunc(func(name string) ([]byte, error) {
		info, err := os.Stat(name)
		switch {
		case err != nil:
			return nil, err
		case !info.Mode().IsRegular():
			return nil, fmt.Errorf("%s is not a file", name)
		case info.Size() > left:
			return nil, fmt.Errorf("with %s the schemas come to more than %d MiB", name, limit>>20)
		}
		left -= info.Size()
		return os.ReadFile(name)
	}, names...)
}
