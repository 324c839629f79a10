package exi_test

import (
	"bytes"
	"compress/flate"
	"io"
	"io/fs"
	"math/big"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/fieldgate/fieldgate/stack/exi"
	"github.com/fieldgate/fieldgate/stack/xsd"
)

func conformance(t testing.TB, folder string) fs.FS {
	root := os.Getenv("FIELDGATE_CONFORMANCE")
	if root == "" {
		t.Skip("FIELDGATE_CONFORMANCE is not set")
	}
	return os.DirFS(filepath.Join(root, folder))
}

func read(t testing.TB, files fs.FS, name string) []byte {
	t.Helper()
	data, err := fs.ReadFile(files, name)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func rows(t testing.TB, files fs.FS, name string) (table [][]string) {
	for line := range strings.Lines(string(read(t, files, name))) {
		table = append(table, strings.Split(strings.TrimRight(line, "\n"), "\t"))
	}
	return table[1:]
}

func load(t testing.TB, files fs.FS, names ...string) *exi.Grammar {
	t.Helper()
	schema, err := xsd.Load(files, names...)
	if err != nil {
		t.Fatal(err)
	}
	g, err := exi.Compile(schema)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func TestW3CVectors(t *testing.T) {
	files := conformance(t, "exi")
	agreed := map[string]bool{}
	for _, row := range rows(t, files, "agreement.tsv") {
		agreed[row[0]] = !slices.Contains(row[1:4], "0")
	}
	manifest, compared := rows(t, files, "manifest.tsv"), 0
	for _, row := range manifest {
		t.Run(row[0], func(t *testing.T) {
			opts, stream := vectorOptions(t, files, row), read(t, files, row[7])
			want := strings.Split(strings.TrimSuffix(string(read(t, files, "events/"+row[0]+".txt")), "\n"), "\n")
			compareEvents(t, events(t, opts, stream), want)
			ours := encode(t, opts, string(read(t, files, row[1])))
			decode(t, opts, ours)
			if agreed[row[0]] {
				if compared++; !bytes.Equal(inflated(opts, ours), inflated(opts, stream)) {
					t.Errorf("encoded as %x, want %x", inflated(opts, ours), inflated(opts, stream))
				}
			}
		})
	}
	t.Logf("%d vectors decoded, %d encodings compared", len(manifest), compared)
}

func vectorOptions(t *testing.T, files fs.FS, row []string) (o exi.Options) {
	if row[2] != "-" {
		o.Grammar = load(t, files, row[2])
	}
	o.Alignment = exi.Alignment(slices.Index([]string{"bit", "byte", "precompression", "compression"}, row[3]))
	o.Strict = row[4] == "1"
	for i, name := range []string{"dtd", "prefixes", "lexicalValues", "comments", "pis"} {
		if strings.Contains(row[5], name) {
			o.Preserve |= 1 << i
		}
	}
	for word := range strings.FieldsSeq(row[6]) {
		key, value, _ := strings.Cut(word, "=")
		n, _ := strconv.Atoi(value)
		switch key {
		case "fragment":
			o.Fragment = true
		case "includeOptions":
			o.IncludeOptions = true
		case "includeCookie":
			o.IncludeCookie = true
		case "blockSize":
			o.BlockSize = uint32(n)
		case "valueMaxLength":
			o.ValueMaxLength = exi.AtMost(uint32(n))
		case "valuePartitionCapacity":
			o.ValuePartitionCapacity = exi.AtMost(uint32(n))
		case "schema":
			o.Grammar = load(t, files)
		case "schemaId":
			o.IncludeSchemaID, o.SchemaID = true, value
		}
	}
	return o
}

// inflated returns a stream's header and its body without DEFLATE, with a mark after
// each compressed stream. The header ends at the first byte from which all the rest inflates.
func inflated(opts exi.Options, stream []byte) []byte {
	for header := 1; opts.Alignment == exi.Compression && header < len(stream); header++ {
		out, rest := bytes.NewBuffer(slices.Clone(stream[:header])), bytes.NewReader(stream[header:])
		var err error
		for rest.Len() > 0 && err == nil {
			_, err = io.Copy(out, flate.NewReader(rest))
			out.WriteByte('|')
		}
		if err == nil {
			return out.Bytes()
		}
	}
	return stream
}

var escaper = strings.NewReplacer(`\`, `\\`, "\n", `\n`, "\r", `\r`, "\t", `\t`)

func clark(n exi.Name) string { return "{" + string(n.Space) + "}" + string(n.Local) }

// events lists a stream's events as the vectors do: attributes sorted, text joined, no prefixes.
func events(t testing.TB, opts exi.Options, stream []byte) (lines []string) {
	t.Helper()
	d := newDecoder(t, opts)
	if err := d.Reset(stream); err != nil {
		t.Fatal(err)
	}
	for tag := 0; ; {
		ev, err := d.Next()
		if err == io.EOF {
			return lines
		} else if err != nil {
			t.Fatal(err)
		}
		value := escaper.Replace(string(ev.Value))
		switch ev.Kind {
		case exi.StartElement:
			lines = append(lines, "SE "+clark(ev.Name))
			tag = len(lines)
		case exi.Attribute:
			if ev.Type.Local != nil {
				value = clark(ev.Type)
			}
			lines = append(lines, "AT "+clark(ev.Name)+" "+value)
			slices.Sort(lines[tag:])
		case exi.Characters:
			if last := &lines[len(lines)-1]; strings.HasPrefix(*last, "CH ") {
				*last += value
			} else if value != "" {
				lines = append(lines, "CH "+value)
			}
		case exi.EndElement:
			lines = append(lines, "EE")
		case exi.Comment:
			lines = append(lines, "CM "+value)
		case exi.ProcInst:
			lines = append(lines, "PI "+string(ev.Name.Local)+" "+value)
		case exi.Doctype, exi.EntityRef:
			lines = append(lines, ev.Kind.String()+" "+string(ev.Name.Local))
		}
	}
}

func compareEvents(t testing.TB, got, want []string) {
	t.Helper()
	for i := range min(len(got), len(want)) {
		if !slices.EqualFunc(strings.Split(got[i], " "), strings.Split(want[i], " "), sameValue) &&
			!slices.EqualFunc(strings.Split(got[i]+" ", " "), strings.Split(want[i], " "), sameValue) { // a list ends with a space there
			t.Fatalf("event %d is %.200q, want %.200q", i, got[i], want[i])
		}
	}
	if len(got) != len(want) {
		t.Fatalf("%d events, want %d", len(got), len(want))
	}
}

var number = regexp.MustCompile(`^[-+]?[0-9.]+(E-?[0-9]+)?$`)

// sameValue compares numbers by value, and all else by spelling.
func sameValue(a, b string) bool {
	if a == b || !number.MatchString(a) || !number.MatchString(b) {
		return a == b
	}
	x, okX := new(big.Rat).SetString(a)
	y, okY := new(big.Rat).SetString(b)
	return okX && okY && x.Cmp(y) == 0
}
