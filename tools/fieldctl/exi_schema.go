package main

import (
	"fmt"
	"os"

	"github.com/fieldgate/fieldgate/firmware/service/jdss"
	"github.com/fieldgate/fieldgate/stack/exi"
	"github.com/fieldgate/fieldgate/stack/jdssexi"
	"github.com/fieldgate/fieldgate/stack/nffi"
	"github.com/fieldgate/fieldgate/stack/xsd"
	"github.com/fieldgate/fieldgate/tools/internal/display"
)

func loadGrammar(paths []string) (*exi.Grammar, error) {
	schema, err := jdss.ReadSchemas(paths, xsd.MaxBytes)
	if err != nil {
		return nil, err
	}
	return exi.Compile(schema)
}

type exiFingerprintCmd struct {
	Schema []string `arg:"" optional:"" help:"The XSD files. Default: the gateway's built-in schema for JDSSDM 1.1." name:"xsd"`
}

func (c *exiFingerprintCmd) Run(a *app) (err error) {
	g := jdssexi.Builtin(nffi.TypeJDSS11)
	if len(c.Schema) > 0 {
		if g, err = loadGrammar(c.Schema); err != nil {
			return err
		}
	}
	if a.JSON {
		return printJSON(a, map[string]string{"fingerprint": g.Fingerprint()})
	}
	_, err = fmt.Fprintln(a.out, g.Fingerprint())
	return err
}

type exiSchemaCmd struct {
	Folder string `arg:"" help:"Where to put the XSD files. None is overwritten."`
}

func (c *exiSchemaCmd) Run(a *app) error {
	if err := os.CopyFS(c.Folder, jdssexi.Files()); err != nil {
		return err
	}
	if a.JSON {
		return printJSON(a, map[string]string{"folder": c.Folder})
	}
	_, err := fmt.Fprintf(a.out, "Saved in %s. Load envelope.xsd and, for a JDSSDM 1.2 stack, jdssdm-1.2.xsd too.\n", display.Text(c.Folder))
	return err
}
