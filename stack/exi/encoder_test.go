package exi_test

import (
	"encoding/hex"
	"io"
	"strings"
	"testing"

	"github.com/fieldgate/fieldgate/stack/exi"
)

// The streams are worked out from the Recommendation, one item to a group of digits.
func TestLiteralStreams(t *testing.T) {
	g := compile(t, logSchema)
	for _, c := range []struct {
		opts        exi.Options
		xml, stream string
	}{
		// header, SE(*) in "" named a, CH 0.3 "hi", EE
		{exi.Options{Alignment: exi.ByteAligned}, "<a>hi</a>", "80 01 0261 03 046869 00"},
		// the second b has learned CH and hits its local values; a has not yet learned b as content
		{exi.Options{Alignment: exi.ByteAligned}, "<a><b>x</b><b>x</b></a>", "80 01 0261 02 01 0262 03 0378 00 0100 01 0001 00 00 00 01"},
		// the structure, then the channels of k and of a
		{exi.Options{Alignment: exi.PreCompression}, `<a k="v">t</a>`, "80 01 0261 01 01 026b 0103 00 0376 0374"},
		// fix, AT sats 7, lat -1.25, state DOWN
		{exi.Options{Grammar: g, Alignment: exi.ByteAligned, Strict: true}, `<fix xmlns="urn:log" sats="7"><lat>-1.25</lat><state>DOWN</state></fix>`, "80 01 00 07 00 010134 00 01"},
		// an invalid lat takes the second-level CH, and then the second-level EE
		{exi.Options{Grammar: g, Alignment: exi.ByteAligned}, `<fix xmlns="urn:log"><lat>N</lat></fix>`, "80 01 01 0106 034e 0100 01"},
	} {
		stream := encode(t, c.opts, c.xml)
		if got := hex.EncodeToString(stream); got != strings.ReplaceAll(c.stream, " ", "") {
			t.Errorf("%s:\n got %s\nwant %s", c.xml, got, c.stream)
		}
		if got := decode(t, c.opts, stream); got != c.xml {
			t.Errorf("%s decodes as %s", c.xml, got)
		}
	}
}

func TestEveryAlignmentRoundTripsWithoutAllocating(t *testing.T) {
	g := compile(t, logSchema)
	for _, opts := range []exi.Options{
		{}, {Grammar: g}, {Grammar: g, Strict: true}, {Grammar: g, Fragment: true}, {Grammar: g, Effort: exi.Best},
		{Grammar: g, BlockSize: 2, ValuePartitionCapacity: exi.AtMost(1), IncludeSchemaID: true, SchemaID: "log"},
		{Grammar: g, Preserve: exi.PreservePrefixes | exi.PreserveLexicalValues},
	} {
		for _, opts.Alignment = range alignments {
			e, d, doc := newEncoder(t, opts), newDecoder(t, opts), []byte(validLog)
			var stream, xml []byte
			var errEncode, errDecode error
			roundTrip := func() {
				stream, errEncode = e.Encode(stream[:0], doc)
				xml, errDecode = d.Decode(xml[:0], stream)
			}
			roundTrip()
			if n := testing.AllocsPerRun(20, roundTrip); n != 0 || string(xml) != validLog {
				t.Errorf("%+v: %v allocations, %v, %v\n%s", opts, n, errEncode, errDecode, xml)
			}
		}
	}
}

func TestWhatIsKeptAndDropped(t *testing.T) {
	const doc = `<!DOCTYPE p:a SYSTEM "a.dtd" [<!ENTITY i "in"><!ATTLIST b d CDATA "5">]><?go now?><p:a xmlns:p="u"> <!--c--><b>&i;</b><c> </c></p:a>`
	for _, c := range []struct {
		opts      exi.Options
		xml, want string
	}{
		{exi.Options{}, doc, `<a xmlns="u"><b xmlns="" d="5">in</b><c xmlns=""> </c></a>`},
		{exi.Options{KeepSpace: true, Preserve: exi.PreserveDTD | exi.PreservePIs | exi.PreserveComments | exi.PreservePrefixes},
			doc, strings.Replace(doc, "<b>&i;", `<b d="5">in`, 1)},
		{exi.Options{Preserve: exi.PreserveDTD}, `<!DOCTYPE a PUBLIC "p" "s"><a>&outside;</a>`, ""},
		{exi.Options{}, `<a xml:space="preserve"> <b/> </a>`, ""},
		{exi.Options{}, "<a>1<!--c-->2<![CDATA[<3]]>&#13;</a>", "<a>12&lt;3&#13;</a>"},
		{exi.Options{}, "<?xml version='1.0' encoding='ISO-8859-1'?><a>\xe9</a>", "<a>é</a>"},
		{exi.Options{Fragment: true}, `<a/><b/><a/>`, ""},
		{exi.Options{}, `<p:a xmlns:p="u" ` + xsi + ` xsi:type="T"/>`, `<ns2:a ` + xsi + ` xmlns:ns2="u" xsi:type="T"/>`},
		{exi.Options{}, `<a ` + xsi + ` xsi:type="undeclared:T"/>`, ""},
		{exi.Options{Grammar: compile(t, logSchema)}, `<fix xmlns="urn:log" sats="300" x="1"><state>SIDEWAYS</state>text<lat/></fix>`, ""},
	} {
		if c.want == "" {
			c.want = c.xml
		}
		if got := decode(t, c.opts, encode(t, c.opts, c.xml)); got != c.want {
			t.Errorf(" got %s\nwant %s", got, c.want)
		}
	}
}

func TestEncodeErrorsNameThePlaceAndWhatWasExpected(t *testing.T) {
	strict := exi.Options{Grammar: compile(t, logSchema), Strict: true}
	const fix = `<fix xmlns="urn:log"`
	for _, c := range []struct {
		opts      exi.Options
		xml, want string
	}{
		{strict, fix + ">\n<state/></fix>", `line 2, column 1, in /fix: expected the attribute sats or <lat>, found <state> in the namespace "urn:log"`},
		{strict, fix + "><lat>north</lat></fix>", `line 1, column 27, in /fix/lat: expected text (decimal), found "north"`},
		{strict, fix + "><lat>1</lat><state>LEFT</state></fix>", "choice of UP, DOWN"},
		{strict, fix + " sats='256'/>", `the attribute sats: expected integer from 0 to 255, found "256"`},
		{strict, fix + " x='1'/>", `found the attribute x="1"`},
		{strict, fix + "/>", "found the end tag"},
		{exi.Options{}, "<a>\n<b></a>", "line 2, column 4, in /a/b: expected </b>"},
		{exi.Options{}, `<!DOCTYPE a SYSTEM "x"><a>&e;</a>`, "the entity &e; is external"},
		{exi.Options{}, strings.Repeat("<a>", exi.MaxDepth+1), "more than 1024 deep"},
		{exi.Options{Preserve: exi.PreserveLexicalValues}, `<a ` + xsi + ` xsi:type="xsi:T"/>`, "would lose its namespace"},
	} {
		if _, err := newEncoder(t, c.opts).Encode(nil, []byte(c.xml)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.50s:\n got %v\nwant %s", c.xml, err, c.want)
		}
	}
}

func TestEventsOutOfOrderAreRefused(t *testing.T) {
	a := exi.Name{Local: []byte("a")}
	start, end := exi.Event{Kind: exi.StartElement, Name: a}, exi.Event{Kind: exi.EndElement}
	text, attribute := exi.Event{Kind: exi.Characters, Value: []byte("x")}, exi.Event{Kind: exi.Attribute, Name: a}
	e := newEncoder(t, exi.Options{Preserve: exi.PreservePrefixes})
	for i, events := range [][]exi.Event{
		{}, {start}, {end}, {text}, {attribute}, {start, end, start, end}, {start, text, attribute, end}, {start, {}, end},
		{start, attribute, {Kind: exi.Namespace}, end}, {start, {Kind: exi.Characters, Value: []byte{0xff}}, end},
	} {
		e.Reset(nil)
		for _, ev := range events {
			e.WriteEvent(&ev)
		}
		if _, err := e.Finish(); err == nil {
			t.Errorf("sequence %d was accepted", i)
		}
	}
}

func TestWarmCodecDoesNotAllocateOnRealMessages(t *testing.T) {
	files := conformance(t, "jdssdm")
	opts := exi.Options{Grammar: load(t, files, jdssdmRoot), Alignment: exi.Compression}
	e, d := newEncoder(t, opts), newDecoder(t, opts)
	var docs [][]byte
	for _, row := range rows(t, files, "sizes.tsv") {
		docs = append(docs, read(t, files, "samples/"+row[0]+".xml"))
	}
	var stream []byte
	all := func() {
		for _, doc := range docs {
			stream, _ = e.Encode(stream[:0], doc)
			if err := drain(d, stream); err != io.EOF {
				t.Fatal(err)
			}
		}
	}
	all()
	if n := testing.AllocsPerRun(10, all); n != 0 {
		t.Errorf("%v allocations", n)
	}
}
