package mdl

import (
	"bytes"
	"os"
	"path/filepath"
	"regexp"
	"testing"
)

func conformance(t testing.TB) string {
	dir := os.Getenv("FIELDGATE_CONFORMANCE")
	if dir == "" {
		t.Skip("FIELDGATE_CONFORMANCE is not set")
	}
	return filepath.Join(dir, "tmns")
}

// selfContained copies a schema without the TMATS schemas that it imports,
// which are not at hand and which no written file uses.
func selfContained(t *testing.T, schema string) string {
	text, err := os.ReadFile(schema)
	if err != nil {
		t.Fatal(err)
	}
	text = regexp.MustCompile(`<xsd:import[^>]*>`).ReplaceAll(text, nil)
	text = regexp.MustCompile(`type="tmats\w*:\w+"`).ReplaceAll(text, []byte(`type="xsd:string"`))
	path := filepath.Join(t.TempDir(), "mdl.xsd")
	if err := os.WriteFile(path, text, 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestEveryConformanceFileLoads(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(conformance(t), "*", "*.xml"))
	if len(paths) == 0 {
		t.Fatal("no MDL files")
	}
	for _, path := range paths {
		text, _ := os.ReadFile(path)
		doc, err := Read(bytes.NewReader(text))
		if err != nil {
			t.Errorf("%s: %v", path, err)
			continue
		}
		for tag, got := range map[string]int{
			"<MessageDefinitionID>": len(doc.Messages), "<PackageDefinitionID>": len(doc.Packages), "<MeasurementID>": len(doc.Measurements),
		} {
			if want := bytes.Count(text, []byte(tag)); got != want {
				t.Errorf("%s: read %d of %d with %s", path, got, want, tag)
			}
		}
		if dialect := filepath.Base(filepath.Dir(path)); dialect != "mdl-"+doc.Dialect {
			t.Errorf("%s read as %s", path, doc.Dialect)
		}
		t.Logf("%s: %d warnings", filepath.Base(path), doc.WarningCount)
	}
}
