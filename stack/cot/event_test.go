package cot

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"
)

const minimal = `<event uid="u" type="a-f-G" time="2026-01-02T03:04:05Z" start="2026-01-02T03:04:05Z" stale="2026-01-02T03:05:05Z">` +
	`<point lat="1.5" lon="-2.5" hae="9999999" ce="999999.0" le="NaN"/></event>`

var forms = map[string]func(*Event, []byte) ([]byte, error){"xml": (*Event).AppendXML, "protobuf": (*Event).AppendProtobuf}

func diff(a, b Event) string { return cmp.Diff(a, b, cmpopts.EquateNaNs()) }

func decode(t testing.TB, text string) Event {
	t.Helper()
	var e Event
	if err := e.Decode([]byte(text)); err != nil {
		t.Fatalf("%v: %q", err, text)
	}
	return e
}

func TestSpellingsOfOneEvent(t *testing.T) {
	want := New("u", "a-f-G")
	want.Time, want.Lat, want.Lon = time.Date(2026, 1, 2, 3, 4, 5, 0, time.UTC), 1.5, -2.5
	want.Start, want.Stale = want.Time, want.Time.Add(time.Minute)
	for _, text := range []string{
		minimal,
		"\ufeff<?xml version='1.0' standalone='yes'?>\r\n" + minimal + "\n\x00",
		strings.ReplaceAll(minimal, `5Z"`, `5"`),
		strings.ReplaceAll(minimal, `03:04:05Z`, `04:04:05.000000000000+01:00`),
		strings.Replace(minimal, `"1.5"`, `" +15e-1 "`, 1),
		strings.Replace(minimal, "<point", `<detail><x><contact callsign="nested"/></x><track speed="-1" course="9999999.0"/></detail><point`, 1),
	} {
		if d := diff(want, decode(t, text)); d != "" {
			t.Errorf("%s\n%s", text, d)
		}
	}
}

func TestBadEvents(t *testing.T) {
	crowd := ""
	for i := range MaxMembers + 1 {
		crowd += fmt.Sprintf(` uid%d="x"`, i)
	}
	for text, want := range map[string]error{
		"<other/>":                     ErrNoEvent,
		protobufHeader + "\x0a\x00":    ErrNoEvent,
		protobufHeader + "\x12\x05abc": ErrProtobuf,
		protobufHeader + "\x13":        ErrProtobuf,
		strings.Repeat(" ", MaxSize+1): ErrTooLarge,

		strings.Replace(minimal, `uid="u"`, "", 1):        ErrIdentity,
		strings.Replace(minimal, "2026-01", "today", 1):   ErrTime,
		strings.Replace(minimal, `"1.5"`, `"90.1"`, 1):    ErrPoint,
		strings.Replace(minimal, `"1.5"`, `"1,5"`, 1):     ErrPoint,
		strings.Replace(minimal, "<point", "<nowhere", 1): ErrPoint,

		strings.Replace(minimal, "<point", "<detail><__chat><chatgrp"+crowd+"/></__chat></detail><point", 1): ErrMembers,
	} {
		if err := new(Event).Decode([]byte(text)); !errors.Is(err, want) {
			t.Errorf("%.80q: got %v, want %v", text, err, want)
		}
	}
	for _, text := range []string{"", minimal[:len(minimal)-1], `<!DOCTYPE event [<!ENTITY a "b">]>` + minimal} {
		if new(Event).Decode([]byte(text)) == nil {
			t.Errorf("%q was read", text)
		}
	}
}

func TestAnyEventComesBackInEitherForm(t *testing.T) {
	text := rapid.StringOfN(rapid.RuneFrom([]rune("a <>&\"'\r\n\t]é李😀")), 1, 12, -1)
	rapid.Check(t, func(t *rapid.T) {
		word := func() string { return text.Draw(t, "") }
		number := func(least, most int) float64 {
			return float64(rapid.IntRange(least*1000, most*1000).Draw(t, "")) / 1000
		}
		want := New(word(), rapid.SampledFrom([]string{"a-f-G", TypeChat, TypeRead, TypeDelete}).Draw(t, "type"))
		want.Time = time.UnixMilli(rapid.Int64Range(1, 1<<42).Draw(t, "time")).UTC()
		want.Start, want.Stale, want.How, want.Access = want.Time, want.Time.Add(time.Hour), "m-g", word()
		want.Lat, want.Lon, want.HAE, want.Speed = number(-90, 90), number(-180, 180), number(-500, 9000), number(0, 400)
		want.Callsign, want.Team, want.Remarks, want.Link, want.Flow = word(), word(), word(), Link{word(), word()}, []string{"gateway"}
		if strings.HasPrefix(want.Type, TypeChat) {
			want.Chat = Chat{word(), word(), word(), word(), []string{word(), word()}}
		}
		for name, encode := range forms {
			var got Event
			b, err := encode(&want, nil)
			if err := errors.Join(err, got.Decode(b)); err != nil || diff(want, got) != "" {
				t.Fatalf("%s: %v\n%s", name, err, diff(want, got))
			}
		}
	})
}

func TestIsAtom(t *testing.T) {
	for kind, want := range map[string]bool{"a-f": true, "a-h-G-U-C-9": true, "a-": false, "b-t-f": false, "a-friend": false, "a-f-": false, "a-f--G": false, "a-f-G U": false, "a---": false} {
		if IsAtom(kind) != want {
			t.Errorf("%q: want %v", kind, want)
		}
	}
}

func TestAppendXMLDoesNotAllocate(t *testing.T) {
	e, buffer := decode(t, minimal), make([]byte, 0, 1024)
	if n := testing.AllocsPerRun(100, func() { e.AppendXML(buffer) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func TestSamples(t *testing.T) {
	dir := os.Getenv("FIELDGATE_CONFORMANCE")
	if dir == "" {
		t.Skip("FIELDGATE_CONFORMANCE is not set")
	}
	read := func(name string) Event {
		b, err := os.ReadFile(filepath.Join(dir, "cot", name))
		if err != nil {
			t.Fatal(err)
		}
		return decode(t, string(b))
	}
	e := read("sa-mesh.bin")
	if e.Type != "a-f-G-E-V-C" || e.Team != "Yellow" || e.Stale.Sub(e.Time) != 27*time.Second || math.Round(e.HAE) != 27 || !math.IsNaN(e.CE) || e.Speed != 0 {
		t.Errorf("got %+v", e)
	}
	for name, want := range map[string]string{
		"geo1": "ALPHA>" + AllChat, "geo2": "BRAVO>" + AllChat, "geo3": "CHARLIE>" + AllChat,
		"geo4": "BRAVO>CHARLIE", "geo5": "ALPHA>CHARLIE", "group_chat": "Bravo>room", "simple_chat": "Alpha>Hello",
	} {
		if e := read("chat/" + name + ".xml"); e.Chat.Sender+">"+e.Chat.Room+e.Remarks != want || len(e.Flow) != 1 {
			t.Errorf("%s: got %+v", name, e)
		}
	}
}

func FuzzDecode(f *testing.F) {
	e := decode(f, minimal)
	e.Type, e.Remarks, e.Callsign, e.Speed, e.Chat.Members = TypeChat, "hi", "c", 1, []string{"a"}
	for _, encode := range forms {
		b, _ := encode(&e, nil)
		f.Add(b)
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		var e Event
		if e.Decode(b) != nil {
			return
		}
		e.Flow = nil // what a client wrote there need not be distinct names
		if xml, err := e.AppendXML(nil); err != nil {
			t.Fatal(err)
		} else if err := new(Event).Decode(xml); err != nil && err != ErrTooLarge {
			t.Fatalf("%v: %s", err, xml)
		}
	})
}
