package config

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf16"
)

const sample = `# Café radio
[radio]
rate = "9.6k"

[jdss]
name = "Zoë"
encoding = "gzip" # or xml
system = 7

[jdss.timers]
heartbeat = "90s"
`

type reading struct {
	rate, system   int
	name, encoding string
	heartbeat      time.Duration
}

// read stands for the services.
func read(f *File) reading {
	jdss := f.Root().Table("jdss")
	return reading{
		rate:      Value(f.Root().Table("radio"), "rate", 0, ParseRate),
		system:    Int(jdss, "system", 1, 0, 254),
		name:      jdss.String("name", ""),
		encoding:  jdss.Choice("encoding", "xml", "xml", "gzip", "exi-strict"),
		heartbeat: jdss.Table("timers").Duration("heartbeat", time.Minute, time.Second, time.Hour),
	}
}

func parse(t testing.TB, text string) *File {
	t.Helper()
	f, err := Parse("a.toml", []byte(text))
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return f
}

func toUTF16(text string, order binary.AppendByteOrder) string {
	var b []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		b = order.AppendUint16(b, unit)
	}
	return string(b)
}

func TestAFileReadsTheSameHoweverItIsSaved(t *testing.T) {
	change := func(old, new string) string { return strings.ReplaceAll(sample, old, new) }
	for name, text := range map[string]string{
		"clean":              sample,
		"BOM":                "\ufeff" + sample,
		"CRLF":               change("\n", "\r\n"),
		"CR":                 change("\n", "\r"),
		"UTF-16LE with CRLF": toUTF16("\ufeff"+change("\n", "\r\n"), binary.LittleEndian),
		"UTF-16BE":           toUTF16("\ufeff"+sample, binary.BigEndian),
		"UTF-16 with no BOM": toUTF16(sample, binary.LittleEndian),
		"Ctrl-Z at the end":  sample + "\x1a",
		"no last line end":   strings.TrimSpace(sample),
		"Latin-1 comment":    change("Café", "Caf\xe9"),
		"choice in capitals": change(`"gzip"`, `" GZip"`),
		"9600":               change(`"9.6k"`, `9600`),
		"9600b/s":            change(`"9.6k"`, `"9600b/s"`),
		"9.6 kbit/s":         change(`"9.6k"`, `"9.6 kbit/s"`),
		"quoted number":      change("= 7", `= "7"`),
		"minutes":            change("90s", "1.5 min"),
	} {
		f := parse(t, text)
		if got, want := read(f), (reading{9600, 7, "Zoë", "gzip", 90 * time.Second}); got != want || f.Err() != nil {
			t.Errorf("%s: got %+v, %v", name, got, f.Err())
		}
	}
}

func TestAProblemNamesFileLineKeyAndCure(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{"system =", "sytsem =", `a.toml:8: jdss.sytsem is not a known key: did you mean "system"?`},
		{"system =", "System =", `a.toml:8: jdss.System is not a known key: did you mean "system"?`},
		{"system =", "rate =", `a.toml:8: jdss.rate is not a known key here: move it under [radio]`},
		{"[radio]", "[raido]", `a.toml:2: raido is not a known key: did you mean "radio"?`},
		{"heartbeat =", "zzz =", `a.toml:11: jdss.timers.zzz is not a known key: the nearest is "heartbeat" (valid: heartbeat)`},
		{`"gzip"`, `"gzpi"`, `a.toml:7: jdss.encoding "gzpi" is not a choice: the nearest is "gzip" (valid: xml, gzip, exi-strict)`},
		{"= 7", "= 255", `a.toml:8: jdss.system 255 is not a whole number from 0 to 254`},
		{"= 7", "= [7]", `a.toml:8: jdss.system must be a single value`},
		{"9.6k", "1200B/s", `a.toml:3: radio.rate "1200B/s" could mean bytes`},
		{"9.6k", "9,6k", `a.toml:3: radio.rate "9,6k" is not a rate`},
		{"90s", "2h", `a.toml:11: jdss.timers.heartbeat "2h" is outside 1s to 1h0m0s`},
		{`"90s"`, "90s", `a.toml:11: jdss.timers.heartbeat is not valid TOML`},
		{`"9.6k"`, "9.6k", `in quotes ("9.6k")`},
		{`"gzip"`, "“gzip”", `a.toml:7: jdss.encoding is not valid TOML: use straight quotes`},
		{"= 7", "=\u00a07", `a.toml:8: jdss.system is not valid TOML: replace the no-break space`},
		{"# Café radio", "```toml", `remove the Markdown fence`},
		{`"Zoë"`, `"C:\data"`, `in single quotes`},
		{"Zoë", "Zo\xeb", `a.toml:6: jdss.name has a character in an unknown code page`},
		{"[jdss]", "[jdss", `a.toml:5: this line is not valid TOML`},
		{"system = 7", "system = 7\nsystem = 8", `a.toml:9: jdss.system is already set on line 8`},
		{"[jdss.timers]", "[jdss]", `a.toml:10: jdss is already set on line 5`},
		{"# Café radio", "version = 2", `a.toml:1: version 2 is newer than this program reads`},
		{"= 7", "= " + strings.Repeat("[", 20) + strings.Repeat("]", 20), `is nested more than 16 deep`},
		{"Café", strings.Repeat("x", MaxSize), `a.toml: the file is larger than`},
	} {
		f, err := Parse("a.toml", []byte(strings.Replace(sample, c.old, c.new, 1)))
		if err == nil {
			read(f)
			err = f.Err()
		}
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.40s: got %v, want %s", c.new, err, c.want)
		}
	}
}

func TestAFloodOfProblemsIsCutShort(t *testing.T) {
	var text strings.Builder
	for i := range 5000 {
		fmt.Fprintf(&text, "k%d = 1\n", i)
	}
	if n := len(parse(t, text.String()).Err().(Problems)); n != maxProblems {
		t.Errorf("%d problems", n)
	}
}

func TestSalvageKeepsWhatPrecedesTheError(t *testing.T) {
	if got := read(Salvage("a.toml", []byte(strings.Replace(sample, "= 7", "= = 7", 1)))); got.name != "Zoë" || got.system != 1 {
		t.Errorf("got %+v", got)
	}
}

func TestTrackSeesOnlyWhatTheReaderAskedFor(t *testing.T) {
	digest := func(text string) Digest {
		f := parse(t, text)
		return f.Track(func() { read(f) })
	}
	for _, c := range []struct {
		old, new string
		same     bool
	}{
		{"# Café radio", "[mib]\nantenna = 1", true},
		{"= 7", `= "7" # seven`, true},
		{"= 7", "= 8", false},
		{"system = 7", "", false},
		{"9.6k", "2400", false},
		{"90s", "91s", false},
	} {
		if same := digest(strings.Replace(sample, c.old, c.new, 1)) == digest(sample); same != c.same {
			t.Errorf("%q: same digest: %v", c.new, same)
		}
	}
}

func TestReferencesFollowIncludesAndStayInTheFolder(t *testing.T) {
	top := t.TempDir()
	write := func(name, text string) {
		os.MkdirAll(filepath.Dir(filepath.Join(top, name)), 0o700)
		os.WriteFile(filepath.Join(top, name), []byte(text), 0o600)
	}
	write("outside.xml", "")
	write("node/x/main.xsd", `<include schemaLocation = '../my%20part.xsd'/><import schemaLocation="http://example.com/a/far.xsd"/><import schemaLocation="gone.xsd"/>`)
	write("node/my part.xsd", toUTF16(`<include schemaLocation="x/main.xsd"/><include schemaLocation="leaf.xsd"/>`, binary.LittleEndian))
	write("node/x/far.xsd", "")
	write("node/leaf.xsd", "")
	write("node/unused.xsd", "")
	load := func() (*File, Digest) {
		f, _ := Parse(filepath.Join(top, "node/a.toml"), []byte(`files = ['x\main.xsd', "../outside.xml"]`))
		return f, f.Track(func() { f.Root().Files("files") })
	}
	f, before := load()
	if got := f.References(); !slices.Equal(got, []string{"leaf.xsd", "my part.xsd", "x/far.xsd", "x/main.xsd"}) || f.Err() != nil {
		t.Errorf("got %q, %v", got, f.Err())
	}
	write("node/leaf.xsd", "changed")
	if _, after := load(); after == before {
		t.Error("the digest missed a change in an included file")
	}
}
