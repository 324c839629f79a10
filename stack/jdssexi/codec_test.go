package jdssexi_test

import (
	"bytes"
	"compress/flate"
	"errors"
	"runtime"
	"strings"
	"testing"

	"github.com/fieldgate/fieldgate/stack/exi"
	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/jdssexi"
	"github.com/fieldgate/fieldgate/stack/jdssiem"
	"github.com/fieldgate/fieldgate/stack/nffi"
)

func text(body string) string {
	return `<GenInfoMsg><TextItem><OID>t-1</OID><MessageSubject>Chat</MessageSubject><MessageBody>` + body + `</MessageBody></TextItem></GenInfoMsg>`
}

func extension(content string) string {
	return `<ExtensionMsg xmlns:n="urn:nation" xsi:type="n:Report">` + content + `</ExtensionMsg>`
}

// bodies pairs a message's body with text that must be in what arrives.
var bodies = map[string][2]string{
	"spelling": {`<PresenceMsg><Unit><OID OIDType="UUID">A1</OID><GeographicPoint><LatitudeCoordinate>+05.100</LatitudeCoordinate>` +
		`<LongitudeCoordinate> 4e1 </LongitudeCoordinate></GeographicPoint></Unit></PresenceMsg>`, ">+05.100<"},
	"invalid values": {`<RequestAck>MAYBE</RequestAck><IdentificationMsg Extra="é"><Unit Deleted="1"><OID OIDType="MIP">Zulu 😀</OID>` +
		`<IsAddressable>perhaps</IsAddressable>stray</Unit></IdentificationMsg>`, ">perhaps<"},
	"out of order":       {text("x") + `<Datetime/><Id>2</Id>`, "<Id>2</Id>"},
	"receipt":            {`<ReceiptMsg><ReceiptMsg>RECIPIENT_BUSY</ReceiptMsg></ReceiptMsg>`, "RECIPIENT_BUSY"},
	"spaces in text":     {text("  a\n\tb&#13; "), ">  a\n\tb&#13; <"},
	"blank text":         {text(" \n"), "> \n<"},
	"markup in text":     {text("<![CDATA[<a>&]]>"), "&lt;a&gt;&amp;"},
	"another kind":       {`<OverlayMsg><Overlay IsUpdate="true"><OID>1</OID><GeographicPoint><Odd/></GeographicPoint></Overlay></OverlayMsg>`, "<Odd/>"},
	"extension":          {extension(`<n:A n:k="v" xml:lang="nl"><OID>1</OID><B xmlns="" xsi:nil="true"/></n:A>`), "urn:nation"},
	"type of no space":   {`<d:X xmlns:d="urn:d" xmlns="" xsi:type="T"/>`, `"T"`},
	"envelope's element": {`<Note xmlns="` + jdssiem.Namespace + `">x</Note>`, ">x<"},
	"words in tags":      {extension(`<n:P><n:B>do</n:B> <n:B>not</n:B></n:P>`), "</B> <B>"},
	"mixed content":      {extension("<n:P><n:B>do</n:B>\n<n:B>not</n:B> fire</n:P>"), "</B>\n<B>"},
	"prefix in text":     {extension(`<n:Kind>n:Alpha</n:Kind>`), `xmlns:n="urn:nation"`},
	"prefix in a path":   {extension(`<n:Ref to="/a/n:b"/>`), `xmlns:n="urn:nation"`},
}

func TestMessagesCrossWhole(t *testing.T) {
	for name, c := range bodies {
		t.Run(name, func(t *testing.T) {
			got, stream := cross(t, builtin, builtin, message(c[0]))
			if sameContent(t, got, message(c[0])); !strings.Contains(got, c[1]) || !strings.HasPrefix(got, "<JDSSDMMessage ") {
				t.Errorf("want %q in a plain JDSSDMMessage, got %s", c[1], got)
			}
			if bare := stream[0] == 0x80; bare == strings.HasPrefix(name, "prefix") {
				t.Errorf("the header starts with %#x: want options in it for prefixes alone", stream[0])
			}
		})
	}
}

func TestIndentationAndCommentsCostNothing(t *testing.T) {
	_, tight := cross(t, builtin, builtin, message(text("At 10:30 go: see http://x")))
	_, loose := cross(t, builtin, builtin, strings.ReplaceAll(message(text("At 10:30 go: see http://x")), "><", ">\n <!-- c -->\n <"))
	if !bytes.Equal(tight, loose) || tight[0] != 0x80 {
		t.Errorf("%x, but %x with indentation", tight, loose)
	}
}

func TestWhatWouldOutgrowTheReceiverKeepsItsPrefixes(t *testing.T) {
	uri := "urn:" + strings.Repeat("long", 50)
	document := message(`<ExtensionMsg xmlns:n="` + uri + `">` + strings.Repeat("<n:A/>", 6000) + `</ExtensionMsg>`)
	if got, _ := cross(t, builtin, builtin, document); len(got) > len(document)+200 {
		t.Errorf("%d bytes became %d", len(document), len(got))
	}
}

func TestWhatNoReceiverCouldDecodeIsRefused(t *testing.T) {
	_, err := builtin.Encode(nil, wrap(message(text("<![CDATA["+strings.Repeat("<", jdssdm.MaxSize/3)+"]]>"))))
	if !errors.Is(err, exi.ErrTooLarge) {
		t.Error(err)
	}
}

func TestAShortStreamThatSwellsMakesLittleGarbage(t *testing.T) {
	encoder := must(exi.NewEncoder(exi.Options{Alignment: exi.Compression}))
	for _, element := range []string{"<b/>", "<b>x</b>", `<b c="1"/>`} {
		stream := must(encoder.Encode(nil, []byte("<a>"+strings.Repeat(element, 200_000)+"</a>")))
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := builtin.Decode(nil, stream)
		runtime.ReadMemStats(&after)
		if spent := after.TotalAlloc - before.TotalAlloc; !errors.Is(err, exi.ErrTooLarge) || spent > 8*jdssiem.MaxSize {
			t.Errorf("%s: %d bytes allocated for a stream of %d: %v", element, spent, len(stream), err)
		}
	}
}

func TestC2_StreamsOfOtherSettingsAreDecoded(t *testing.T) {
	xml, g := wrap(message(text("hello"))), builtin.Options().Grammar
	want := must(builtin.Decode(nil, must(builtin.Encode(nil, xml))))
	for name, stream := range map[string][]byte{
		"schema-less":           plainStream(exi.Options{Alignment: exi.Compression}, xml),
		"schema-less, our own":  must(jdssexi.New(jdssexi.Options{Grammar: g, Schemaless: true}).Encode(nil, xml)),
		"schema-less, so named": plainStream(exi.Options{IncludeSchemaID: true, IncludeCookie: true}, xml),
		"options in the header": plainStream(exi.Options{Grammar: g, Strict: true, IncludeOptions: true}, xml),
	} {
		if got, err := builtin.Decode(nil, stream); !bytes.Equal(got, want) {
			t.Errorf("%s: %s, %v", name, got, err)
		}
	}
}

func TestFaultsAreToldFromAMismatch(t *testing.T) {
	xml := wrap(message(text("hello")))
	good, bomb := must(builtin.Encode(nil, xml)), bytes.NewBuffer([]byte{0x80})
	z := must(flate.NewWriter(bomb, 1))
	z.Write(make([]byte, 2*jdssiem.MaxSize))
	z.Close()
	for name, c := range map[string]struct {
		stream []byte
		want   error
	}{
		"other schemas":      {plainStream(exi.Options{Grammar: must(exi.Compile(otherSchema())), Alignment: exi.Compression}, xml), jdssexi.ErrMismatch},
		"the other stack's":  {plainStream(exi.Options{Grammar: jdssexi.Builtin(nffi.TypeJDSS12), Alignment: exi.Compression}, xml), jdssexi.ErrMismatch},
		"another root":       {plainStream(exi.Options{Grammar: builtin.Options().Grammar, Alignment: exi.Compression}, []byte("<a/>")), jdssexi.ErrMismatch},
		"cut short":          {good[:len(good)-9], exi.ErrDeflate},
		"a header alone":     {good[:1], exi.ErrTruncated},
		"XML":                {xml, exi.ErrNotEXI},
		"inflates too large": {bomb.Bytes(), exi.ErrTooLarge},
	} {
		_, err := builtin.Decode(nil, c.stream)
		if !errors.Is(err, c.want) || errors.Is(err, jdssexi.ErrMismatch) != (c.want == jdssexi.ErrMismatch) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestEveryEnvelopeIsDeclared(t *testing.T) {
	set := []jdssiem.SetInfo{{Set: 3, SPN: 1 << 31, TrailingEdge: 7, HasWindow: true, FullSync: true}}
	payload := [][]byte{[]byte(message(text("x")))}
	for _, m := range []jdssiem.Message{
		{Kind: jdssiem.HeartBeat},
		{Kind: jdssiem.HeartBeat, Sets: append(set, jdssiem.SetInfo{})},
		{Kind: jdssiem.SyncRequest, Target: source, Requests: []jdssiem.Request{{Set: 1, SPNs: []uint32{4, 5}}, {Set: 2, Full: true}}},
		{Kind: jdssiem.PayloadMessage, Sets: set, Payloads: payload},
		{Kind: jdssiem.MessageSyncReply, Sets: set, Payloads: payload},
		{Kind: jdssiem.FullSyncReply, Sets: set, Payloads: append(payload, payload...)},
	} {
		m.Source = source
		xml := must(m.Append(nil))
		sameContent(t, string(must(builtin.Decode(nil, must(builtin.Encode(nil, xml))))), string(xml))
		if _, err := must(exi.NewEncoder(exi.Options{Grammar: builtin.Options().Grammar, Strict: true})).Encode(nil, xml); err != nil {
			t.Errorf("%v: %v", m.Kind, err)
		}
	}
}

func FuzzMessagesCross(f *testing.F) {
	for _, c := range bodies {
		f.Add(c[0])
	}
	f.Fuzz(func(t *testing.T, body string) {
		sent, err := jdssdm.Parse([]byte(message(body)))
		if err != nil {
			return
		}
		if _, err := builtin.Encode(nil, wrap(message(body))); err != nil {
			return
		}
		got, _ := cross(t, builtin, builtin, message(body))
		if m, err := jdssdm.Parse([]byte(got)); err != nil || m.Kind != sent.Kind || len(m.Objects) != len(sent.Objects) {
			t.Fatal(got, err)
		}
	})
}

// FuzzDecode deflates its input, so that it reaches the grammars.
func FuzzDecode(f *testing.F) {
	for _, c := range bodies {
		f.Add(plainStream(exi.Options{Grammar: builtin.Options().Grammar, Alignment: exi.PreCompression}, wrap(message(c[0])))[1:])
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		n := uint16(len(body))
		stored := append([]byte{0x80, 1, byte(n), byte(n >> 8), ^byte(n), ^byte(n >> 8)}, body...)
		if xml, err := builtin.Decode(nil, stored); err == nil {
			if _, err := must(exi.NewEncoder(exi.Options{})).Encode(nil, xml); err != nil {
				t.Fatal(string(xml), err)
			}
		}
	})
}

func TestMeasureTellsWhichSizesAddUp(t *testing.T) {
	for name, additive := range map[string]bool{"extension": true, "mixed content": false, "prefix in text": false} {
		xml := wrap(message(bodies[name][0]))
		size := must(best.Measure(xml))
		if size.Additive != additive || size.Stream != len(must(builtin.Encode(nil, xml))) || size.Decoded < len(xml) {
			t.Errorf("%s: %+v", name, size)
		}
	}
	if size := must(builtin.Measure(wrap(message(strings.Repeat("<A/>", 1000))))); size.Decoded < 16_000 {
		t.Errorf("a thousand events count as %d bytes", size.Decoded)
	}
}
