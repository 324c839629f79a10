package jdss

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/stack/jdssexi"
	"github.com/fieldgate/fieldgate/stack/nffi"
)

func savedSchema(t *testing.T) string {
	dir := t.TempDir()
	if err := os.CopyFS(dir, jdssexi.Files()); err != nil {
		t.Fatal(err)
	}
	return dir
}

func TestEXIIsTheDefaultAndEachStackTakesItsSchemas(t *testing.T) {
	envelope := fmt.Sprintf(" = [%q]\n", filepath.Join(savedSchema(t), "envelope.xsd"))
	for table, want := range map[string][2]bool{
		"":                                      {false, false},
		"schemas" + envelope:                    {true, false},
		"mode = '1.2'\nschemas" + envelope:      {false, true},
		"mode = 'dual'\nschemas" + envelope:     {true, false},
		"mode = 'dual'\nschemas_1_2" + envelope: {false, true},
	} {
		g, err := read(t, table)
		if got := [2]bool{g.EXI[nffi.TypeJDSS11] != nil, g.EXI[nffi.TypeJDSS12] != nil}; got != want || err != nil || g.Encoding != nffi.EXI {
			t.Errorf("%q: loaded %v, %v, %v", table, got, g.Encoding, err)
		}
	}
}

func TestUnusableSchemasAreNamed(t *testing.T) {
	dir := savedSchema(t)
	if err := os.WriteFile(filepath.Join(dir, "huge.xsd"), make([]byte, maxSchemaBytes+1), 0o666); err != nil {
		t.Fatal(err)
	}
	for _, c := range [][3]string{
		{"schemas", "missing.xsd", "cannot be read"},
		{"schemas", ".", "file"},
		{"schemas", "huge.xsd", "more than 4 MiB"},
		{"schemas_1_2", "envelope.xsd", `is for mode "dual"`},
	} {
		if _, err := read(t, fmt.Sprintf("%s = [%q]", c[0], filepath.Join(dir, c[1]))); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%q: %v", c, err)
		}
	}
}

func TestOnlyASchemaWithoutOurEnvelopeIsWarnedOf(t *testing.T) {
	dir := savedSchema(t)
	for name, want := range map[string]bool{"envelope.xsd": false, "jdssdm-1.1.xsd": true} {
		file, _ := config.Parse("a.toml", fmt.Appendf(nil, "[jdss]\nschemas = [%q]", filepath.Join(dir, name)))
		ReadGateway(file.Root())
		if got := fmt.Sprint(file.Warnings()); strings.Contains(got, "It lacks JDSSIEMProtocolMessage, SourceGateway,") != want || (len(file.Warnings()) > 0) != want {
			t.Errorf("%s: %s", name, got)
		}
	}
}
