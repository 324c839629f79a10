package jdssdm

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"
)

func document(kind Kind, body string) string {
	return fmt.Sprintf(`<JDSSDMMessage xmlns="%s"><Id>m1</Id><Originator>o1</Originator><%s>%s</%[2]s></JDSSDMMessage>`, Namespace11, kind, body)
}

// unit writes an object. What follows a space in oid is its attributes.
func unit(oid, children string) string {
	oid, attrs, _ := strings.Cut(oid, " ")
	return fmt.Sprintf("<Unit %s><OID>%s</OID>%s</Unit>", attrs, oid, children)
}

func overlay(oid string, members ...string) string {
	return strings.Replace(strings.TrimSuffix(unit(oid, strings.Join(members, "")), "Unit>"), "Unit", "Overlay", 1) + "Overlay>"
}

func at(lat, lon string) string {
	return "<GeographicPoint><LatitudeCoordinate>" + lat + "</LatitudeCoordinate><LongitudeCoordinate>" + lon + "</LongitudeCoordinate></GeographicPoint>"
}

func parse(t rapid.TB, kind Kind, body ...string) *Message {
	t.Helper()
	m, err := Parse([]byte(document(kind, strings.Join(body, ""))))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestParseFindsTheObjects(t *testing.T) {
	m := parse(t, Overlay, overlay(`plan EndDateTime="20300102030405.500"`,
		"<NameText>Plan</NameText>",
		unit("a", "<NameText> A &amp; B </NameText><HostilityStatusCode>HO</HostilityStatusCode><UnitType><OID>t</OID><NameText>type</NameText></UnitType>"+
			at("52.5", "-4")+"<VerticalDistanceDimension>12</VerticalDistanceDimension><SpeedRate>3.6</SpeedRate>"),
		unit(`b Deleted="true"`, "<PolygonArea>"+at("1", "2")+at("91", "3")+at("NaN", "3")+at("3", "4")+"</PolygonArea>"),
	))
	end := time.Date(2030, 1, 2, 3, 4, 5, 5e8, time.UTC)
	want := &Message{ID: "m1", Originator: "o1", Kind: Overlay, Replaces: []string{"plan"}, Objects: []Object{
		{Key: Key{Overlay, "plan", "a"}, Group: "plan", Element: "Unit", Name: "A & B", Hostility: "HO", End: end, Points: []Point{{52.5, -4}}, Height: new(12.0), Speed: new(3.6)},
		{Key: Key{Overlay, "plan", "b"}, Group: "plan", Element: "Unit", Deleted: true, End: end, Shape: Polygon, Points: []Point{{1, 2}, {3, 4}}},
		{Key: Key{Overlay, "", "plan"}, Group: "plan", Element: "Overlay", Name: "Plan", End: end},
	}}
	if diff := cmp.Diff(want, m, cmpopts.IgnoreUnexported(Message{}, Object{}), cmpopts.IgnoreFields(Message{}, "XML", "Digest")); diff != "" {
		t.Error(diff)
	}
}

func TestAnUnknownBodyIsAnExtension(t *testing.T) {
	if m := parse(t, "NationalMsg", unit("a", "")); m.Kind != Extension || m.Uses12 {
		t.Errorf("%+v", m)
	}
	if m := parse(t, Presence, `<New xmlns="`+Namespace12+`"/>`); !m.Uses12 {
		t.Error("an element of 1.2 was not noticed")
	}
}

func TestParseRefusesOnlyWhatItCannotCarry(t *testing.T) {
	for xml, want := range map[string]string{
		`<JDSSDMMessage/>`:                                              "root element",
		document(Presence, "<a>"):                                       "line 1",
		document(Presence, "&e;"):                                       "entity",
		document(Presence, strings.Repeat("<a>", MaxDepth)):             "60",
		document(Presence, strings.Repeat(" ", MaxSize)):                "the limit is",
		document(Presence, strings.Repeat(unit("a", ""), MaxObjects+1)): "more than 8192 objects",
		`<!DOCTYPE a SYSTEM "a.dtd">` + document(Presence, ""):          "DOCTYPE",
	} {
		if _, err := Parse([]byte(xml)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.150s: error %v, want %q", xml, err, want)
		}
	}
}

func TestTheDigestFollowsContentAndNotLayout(t *testing.T) {
	plain := parse(t, Presence, `<Unit a="1" b="2"><OID>x</OID></Unit>`)
	if parse(t, Presence, "\n <q:Unit xmlns:q='"+Namespace11+"' b='2' a='1'>\n<!-- c --><OID>&#120;</OID></q:Unit>").Digest != plain.Digest {
		t.Error("layout changed the digest")
	}
	for _, other := range []string{`<Unit a="2" b="1"><OID>x</OID></Unit>`, `<Unit a="1" b="2"><OID>y</OID></Unit>`, `<Unit a="1" b="2"><OID/>x</Unit>`} {
		if parse(t, Presence, other).Digest == plain.Digest {
			t.Errorf("%s has the same digest", other)
		}
	}
}

func TestFSR030_APrunedMessageHasTheSameOIDsAndANewId(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var body []string
		var want []Key
		keep := map[Key]bool{}
		for i := range rapid.IntRange(1, 3).Draw(t, "overlays") {
			whole, members, before := Key{Kind: Overlay, OID: fmt.Sprint("v", i)}, "", len(want)
			for j := range rapid.IntRange(0, 3).Draw(t, "members") {
				key := Key{Overlay, whole.OID, fmt.Sprint(j)}
				if members += unit(key.OID, ""); rapid.Bool().Draw(t, "keep member") {
					keep[key], want = true, append(want, key)
				}
			}
			if keep[whole] = rapid.Bool().Draw(t, "keep overlay"); keep[whole] || len(want) > before {
				want = append(want, whole)
			}
			body = append(body, overlay(whole.OID, members))
		}
		m := parse(t, Overlay, body...)
		pruned, err := Parse(m.Only(func(o *Object) bool { return keep[o.Key] }))
		if err != nil {
			t.Fatal(err)
		}
		var got []Key
		for _, o := range pruned.Objects {
			got = append(got, o.Key)
		}
		if !cmp.Equal(got, want) || (pruned.ID == m.ID) != (len(got) == len(m.Objects)) {
			t.Fatalf("kept %v under Id %s, want %v", got, pruned.ID, want)
		}
	})
}

func TestAsUpdateReplacesNoOverlay(t *testing.T) {
	m := parse(t, Overlay, overlay("v", unit("a", "")), overlay(`w IsUpdate="false"`), `<q:Overlay xmlns:q="q"><OID>x</OID></q:Overlay>`)
	update, err := Parse(m.AsUpdate())
	if err != nil || len(m.Replaces) != 3 || len(update.Replaces) > 0 || len(update.Objects) != 4 || update.ID == m.ID {
		t.Errorf("%v in %s", err, m.AsUpdate())
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(document(Overlay, overlay(`v IsUpdate="1"`, unit("a", at("1", "2")), unit(`b Deleted="true"`, "")))))
	f.Add([]byte(document(Identification, unit(`a EndDateTime="20300101000000"`, "<NameText>n</NameText>"))))
	f.Fuzz(func(t *testing.T, xml []byte) {
		m, err := Parse(xml)
		if err != nil {
			return
		}
		var p Picture
		p.Apply(Time{}, Origin{}, m)
		if listed := len(p.List(Time{})); listed > len(m.Objects) {
			t.Fatalf("%d objects became %d", len(m.Objects), listed)
		}
		if _, err := Parse(m.Only(func(o *Object) bool { return !o.Deleted })); err != nil {
			t.Fatalf("pruned: %v", err)
		}
		if _, err := Parse(m.AsUpdate()); err != nil {
			t.Fatalf("as an update: %v", err)
		}
	})
}
