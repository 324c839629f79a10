package ownforce

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"github.com/fieldgate/fieldgate/stack/jdssdm"
)

var kinds = []jdssdm.Kind{jdssdm.Presence, jdssdm.Identification, jdssdm.GenInfo, jdssdm.Receipt}

// messages draws those that come back exactly or, if wild, any at all.
func messages(wild bool) *rapid.Generator[Message] {
	return rapid.Custom(func(t *rapid.T) Message {
		text := func() string {
			if wild {
				return strings.Repeat(rapid.String().Draw(t, ""), 20) + "\xff"
			}
			return rapid.StringOfN(rapid.RuneFrom([]rune("a <>&\"'\r\n\t]é李😀")), 0, MaxName, -1).Draw(t, "")
		}
		number := func(least, most, perUnit int) float64 {
			return float64(rapid.IntRange(least*perUnit, most*perUnit).Draw(t, "")) / float64(perUnit)
		}
		moment := func() time.Time { return time.UnixMilli(rapid.Int64Range(0, 1<<42).Draw(t, "")).UTC() }
		m := Message{
			Kind: rapid.SampledFrom(kinds).Draw(t, "kind"), ID: "id<", Time: moment(), Originator: "from&", Recipients: []string{"to"}, ReplyTo: "other",
			Country: CountryCode(rapid.Uint16Max(1023).Draw(t, "country")), AskReceipt: rapid.Bool().Draw(t, "ask"),
		}
		for class := range Class(len(classElements)) {
			e := Entity{Identity: Identity{Class: class, OID: fmt.Sprint("oid", class)}}
			switch m.Kind {
			case jdssdm.GenInfo:
				m.Subject, m.Body = text(), text()+text()
				continue
			case jdssdm.Receipt:
				m.Busy = rapid.Bool().Draw(t, "busy")
				continue
			case jdssdm.Identification:
				e.Name, e.TypeName, e.Hostility, e.Deleted, e.Addressable = text(), text(), "FR", rapid.Bool().Draw(t, ""), rapid.Bool().Draw(t, "")
				if class == Unit {
					e.Arm = "INF"
				}
			default:
				p := &Position{moment(), number(-90, 90, 1e6), number(-180, 180, 1e6), number(-400, 9000, 10), number(0, 9999, 10), number(0, 359, 10), number(-90, 90, 1), number(0, 99, 1), math.NaN()}
				for _, x := range []*float64{&p.Height, &p.Speed, &p.Bearing, &p.Climb, &p.HorizontalError, &p.VerticalError} {
					if wild {
						*x = rapid.OneOf(rapid.Float64(), rapid.SampledFrom([]float64{359.99, -0.01, 9999.99, math.Inf(1), math.NaN()})).Draw(t, "")
					}
				}
				e.Position = p
			}
			m.Entities = append(m.Entities, e)
		}
		if wild {
			slices.Reverse(m.Entities)
		}
		return m
	})
}

func TestMessagesComeBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want, got := messages(false).Draw(t, "message"), Message{}
		xml, err := want.Append(nil)
		if err != nil || got.Decode(xml) != nil || !cmp.Equal(want, got, cmpopts.EquateNaNs()) {
			t.Fatalf("%v\n%s\n%s", err, xml, cmp.Diff(want, got, cmpopts.EquateNaNs()))
		}
	})
}

func conformance(t *testing.T, path string) string {
	dir := os.Getenv("FIELDGATE_CONFORMANCE")
	if dir == "" {
		t.Skip("FIELDGATE_CONFORMANCE is not set")
	}
	return filepath.Join(dir, "jdssdm", path)
}

func TestAnyMessageIsValid(t *testing.T) {
	args, dir := []string{"--noout", "--nonet", "--schema", conformance(t, "xsd/JDSSDM-1.1-Root.xsd")}, t.TempDir()
	if _, err := exec.LookPath("xmllint"); err != nil && os.Getenv("FIELDGATE_PEERS") != "required" {
		t.Skip("xmllint is missing")
	}
	for seed := range uint16(1000) {
		m := messages(true).Example(int(seed))
		m.Country = CountryCode(seed)
		xml, err := m.Append(nil)
		if args = append(args, filepath.Join(dir, fmt.Sprint(seed))); err == nil {
			err = os.WriteFile(args[len(args)-1], xml, 0o600)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if out, err := exec.Command("xmllint", args...).CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, strings.Join(slices.DeleteFunc(strings.Split(string(out), "\n"), func(s string) bool { return strings.HasSuffix(s, " validates") }), "\n"))
	}
}

// Package jdssdm reads the same messages by other means.
func TestSamplesAgreeWithThePicture(t *testing.T) {
	paths, _ := filepath.Glob(conformance(t, "samples/*.xml"))
	compared := 0
	for _, path := range paths {
		xml, _ := os.ReadFile(path)
		want, err := jdssdm.Parse(xml)
		var got Message
		if err != nil || got.Decode(want.XML) != nil || got.ID != want.ID || slices.Contains(kinds, want.Kind) != (got.Kind == want.Kind) {
			t.Fatalf("%s: %v, %+v", path, err, got)
		}
		for i, e := range got.Entities {
			o := want.Objects[i]
			if e.OID != o.OID || strings.TrimSpace(e.Name) != o.Name || e.Deleted != o.Deleted || (e.Position == nil) != (o.Points == nil) ||
				e.Position != nil && (jdssdm.Point{Latitude: e.Position.Lat, Longitude: e.Position.Lon}) != o.Points[0] {
				t.Errorf("%s: got %+v, want %+v", path, e, o)
			}
			compared++
		}
	}
	if compared < 100 {
		t.Errorf("only %d entities", compared)
	}
}

func TestRefusals(t *testing.T) {
	for want, m := range map[error]Message{
		ErrKind:     {Kind: jdssdm.Sketch},
		ErrPosition: {Kind: jdssdm.Presence, Entities: []Entity{{Position: new(At(time.Time{}, math.NaN(), 0))}}},
	} {
		if b, err := m.Append([]byte("kept")); err != want || string(b) != "kept" {
			t.Errorf("got %q, %v, want %v", b, err, want)
		}
	}
	if err := new(Message).Decode([]byte("<event/>")); err != jdssdm.ErrNotMessage {
		t.Errorf("got %v", err)
	}
}

func TestCountryCode(t *testing.T) {
	for number, want := range map[uint16]string{528: "NLD", 4: "AFG", 840: "USA", 0: "NOS", 999: "NOS", 1004: "NOS"} {
		if got := CountryCode(number); got != want {
			t.Errorf("%d is %s, want %s", number, got, want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for seed := range 12 {
		m := messages(false).Example(seed)
		xml, _ := m.Append(nil)
		f.Add(xml)
	}
	f.Fuzz(func(t *testing.T, xml []byte) {
		var m Message
		if m.Decode(xml) != nil {
			return
		}
		for _, e := range m.Entities {
			if e.OID == "" || e.Position != nil && !e.Position.Valid() || Shorten(e.Name) != e.Name {
				t.Fatalf("got %+v", e)
			}
		}
	})
}
