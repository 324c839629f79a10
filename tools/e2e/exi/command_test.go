package exi_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

func TestMain(m *testing.M) { rig.Main(m) }

const (
	fixSchema = `<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="fix"><complexType><sequence>
<element name="lat" type="decimal"/><element name="name" type="string" maxOccurs="9"/></sequence></complexType></element></schema>`
	fix = "<fix><lat>52.5</lat><name>Zoë &amp; co</name><name>Zoë &amp; co</name></fix>"
)

func run(t *testing.T, stdin string, args ...string) string {
	t.Helper()
	r := rig.Fieldctl(t, stdin, append([]string{"exi"}, args...)...)
	if r.Status != 0 {
		t.Fatalf("%v: status %d: %s", args, r.Status, r.Stderr)
	}
	return r.Stdout
}

func TestEveryOptionChangesTheStreamAndRoundTripsThroughPipes(t *testing.T) {
	schema := rig.WriteFile(t, rig.Dir(t), "a, b.xsd", fixSchema)
	seen := map[string]string{}
	for _, flags := range []string{
		"", "--xsd-types", "S", "S --strict", "S --fragment", "S --alignment byte", "S --alignment precompression --block-size 1 --fragment",
		"S --alignment compression", "S --preserve comments,pis,dtd,prefixes", "S --preserve lexical-values",
		"S --value-max-length 2", "--value-partition-capacity 0", "S --schema-id v1",
	} {
		args := strings.Fields(flags)
		if strings.HasPrefix(flags, "S") {
			args[0] = "--schema=" + schema
		}
		stream := run(t, fix, append([]string{"encode"}, args...)...)
		if other, repeated := seen[stream]; repeated {
			t.Errorf("%q and %q give the same stream", flags, other)
		}
		seen[stream] = flags
		if got := run(t, stream, append([]string{"decode", "-"}, args...)...); got != fix+"\n" {
			t.Errorf("%q: %s", flags, got)
		}
	}
}

func TestFilesHeaderOptionsAndJSON(t *testing.T) {
	dir := rig.Dir(t)
	schema, in, out := rig.WriteFile(t, dir, "s.xsd", fixSchema), rig.WriteFile(t, dir, "in.xml", "\ufeff"+fix), filepath.Join(dir, "out.exi")
	summary := run(t, "", "encode", "--schema", schema, "--alignment", "compression", "--effort", "best", "--include-cookie", "--include-options", in, "-o", out, "--json")
	if fingerprint := strings.TrimSpace(run(t, "", "fingerprint", schema)); !strings.Contains(summary, `"fingerprint":"`+fingerprint+`"`) {
		t.Errorf("%s lacks the fingerprint %s", summary, fingerprint)
	}
	if got := run(t, "", "decode", "--schema", schema, out, "--events"); !strings.HasPrefix(got, "SE fix\nSE lat\nCH \"52.5\"\nEE lat\n") {
		t.Error(got)
	}
	if got := run(t, "", "decode", "--schema", schema, out, "--json"); !slices.Contains(strings.Split(got, "\n"), `{"event":"CH","value":"52.5"}`) {
		t.Error(got)
	}
	rig.Fieldctl(t, "<broken", "exi", "encode", "-o", out)
	if kept, _ := os.ReadFile(out); !strings.HasPrefix(string(kept), "$EXI") {
		t.Errorf("a failed run left %q in the output", kept)
	}
}

func TestErrorsSayWhereAndWhatToDo(t *testing.T) {
	schema := "--schema=" + rig.WriteFile(t, rig.Dir(t), "s.xsd", fixSchema)
	compressed := run(t, fix, "encode", schema, "--alignment", "compression")
	for _, c := range []struct {
		stdin  string
		args   []string
		status int
		want   string
	}{
		{"<fix>\n <name/></fix>", []string{"encode", schema, "--strict"}, 1, "standard input: line 2, column 2, in /fix: expected <lat>, found <name>"},
		{compressed, []string{"decode", schema}, 1, "It decodes with --alignment compression."},
		{compressed[:6], []string{"decode", schema, "--alignment", "compression"}, 1, "ends early"},
		{compressed, []string{"decode", schema, "--alignment", "compression", "--max-size", "20"}, 1, "raise --max-size"},
		{fix, []string{"decode"}, 1, "not an EXI stream"},
		{fix, []string{"encode", "--schema", "missing.xsd"}, 1, "missing.xsd"},
		{fix, []string{"encode", "--alignment", "bits"}, 2, "bit"},
		{fix, []string{"encode", "--strict", "--preserve", "comments"}, 2, "cannot preserve comments"},
		{fix, []string{"encode", "--self-contained"}, 2, "self-contained elements are not supported"},
	} {
		if r := rig.Fieldctl(t, c.stdin, append([]string{"exi"}, c.args...)...); r.Status != c.status || r.Stdout != "" || !strings.Contains(r.Stderr, c.want) {
			t.Errorf("%v: %+v, want status %d and %q", c.args, r, c.status, c.want)
		}
	}
}

func TestTheSavedSchemaIsTheBuiltInOne(t *testing.T) {
	dir := filepath.Join(rig.Dir(t), "xsd")
	run(t, "", "schema", dir)
	if saved, builtin := run(t, "", "fingerprint", filepath.Join(dir, "envelope.xsd")), run(t, "", "fingerprint"); saved != builtin {
		t.Errorf("saved %s, built in %s", saved, builtin)
	}
	if r := rig.Fieldctl(t, "", "exi", "schema", dir); r.Status != 1 || !strings.Contains(r.Stderr, "exists") {
		t.Errorf("saving over the files: %+v", r)
	}
}
