package exi_test

import (
	"bytes"
	"compress/flate"
	"errors"
	"fmt"
	"io"
	"runtime"
	"strings"
	"testing"

	"github.com/fieldgate/fieldgate/stack/exi"
	"github.com/fieldgate/fieldgate/stack/internal/xmlscan"
)

func TestEveryTruncationIsReportedAsSuch(t *testing.T) {
	opts := exi.Options{Grammar: compile(t, logSchema), IncludeOptions: true, BlockSize: 4}
	for _, opts.Alignment = range alignments {
		d, stream := newDecoder(t, opts), encode(t, opts, validLog)
		for n := range len(stream) {
			if _, err := d.Decode(nil, stream[:n]); !errors.Is(err, exi.ErrTruncated) {
				t.Errorf("alignment %d, %d of %d bytes: %v", opts.Alignment, n, len(stream), err)
			}
		}
		if _, err := d.Decode(nil, append(stream, stream...)); err == nil {
			t.Errorf("alignment %d: bytes after the end were ignored", opts.Alignment)
		}
	}
}

func TestDecodeErrorsNameThePlaceAndWhatWasExpected(t *testing.T) {
	d := newDecoder(t, exi.Options{Grammar: compile(t, logSchema), Alignment: exi.ByteAligned})
	for stream, want := range map[string]string{
		"<?xml":                             "not an EXI stream",
		"\x81":                              "a version of EXI other than 1",
		"\x80\x01\x03":                      "byte 3, in /fix: expected the attribute sats or <lat>, found an unknown event code",
		"\x80\x01\x01\x00\x00\x01\x01\x00":  "byte 8, in /fix: the stream ends early: expected <state> or the end tag",
		"\x80\x03\x01\x02a\x03\x00":         "a value refers to a string that is not in the table",
		"\x80\x03\x01\x02a\x03\x03\x1b\x00": "a character that XML does not allow",
		"\x80\x03\x01\x04a b\x00":           `"a b" or its prefix is not a valid name`,
		"\x80\x03\x01\x06xmlns\x01\x01\x00\x03\x02\x01\x00":  "the attribute xmlns is repeated or out of place",
		"\x80\x03\x01\x02a\x01\x01\x02k\x02\x00\x02\x01\x00": "the attribute k is repeated",
	} {
		if _, err := d.Decode(nil, []byte(stream)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q:\n got %v\nwant %s", stream, err, want)
		}
	}
}

func TestMarkupInAStreamCannotBreakOutOfItsPlace(t *testing.T) {
	opts := exi.Options{Preserve: exi.PreserveComments | exi.PreservePIs | exi.PreserveDTD}
	a := exi.Name{Local: []byte("a")}
	for _, ev := range []exi.Event{
		{Kind: exi.Comment, Value: []byte("--><?x?><!--")},
		{Kind: exi.ProcInst, Name: a, Value: []byte("?><?x ")},
		{Kind: exi.Doctype, Name: a, Value: []byte("]><?x ")},
	} {
		e := newEncoder(t, opts)
		e.Reset(nil)
		e.WriteEvent(&ev)
		e.WriteEvent(&exi.Event{Kind: exi.StartElement, Name: a})
		e.WriteEvent(&exi.Event{Kind: exi.EndElement})
		stream, _ := e.Finish()
		if xml, err := newDecoder(t, opts).Decode(nil, stream); err == nil || !strings.Contains(err.Error(), "cannot hold") {
			t.Errorf("%s, %v", xml, err)
		}
	}
}

func deflated(body string) []byte {
	out := bytes.NewBufferString("\x80")
	w, _ := flate.NewWriter(out, flate.BestSpeed)
	io.WriteString(w, body)
	w.Close()
	return out.Bytes()
}

func TestHostileStreamsStopWithinTheLimit(t *testing.T) {
	const limit, huge = 256 << 10, "\xff\xff\xff\xff\x07"
	aligned, compressed := exi.Options{Alignment: exi.ByteAligned}, exi.Options{Alignment: exi.Compression}
	free := exi.Options{Strict: true, Alignment: exi.ByteAligned, Grammar: compile(t, xsdHead+`
		<element name="a"><simpleType><list><simpleType><restriction base="int"><enumeration value="1"/></restriction></simpleType></list></simpleType></element>
		<element name="b" type="base64Binary"/><element name="c" type="integer"/>
		<element name="d"><complexType><sequence><element ref="l:d"/></sequence></complexType></element></schema>`)}
	var names strings.Builder
	for i := range 20_000 {
		fmt.Fprintf(&names, "<n%d/>", i)
	}
	for name, c := range map[string]struct {
		opts   exi.Options
		stream []byte
		want   string
	}{
		"string length":    {aligned, []byte("\x80\x01\x02a\x03" + huge), "ends early"},
		"name length":      {aligned, []byte("\x80\x01" + huge), "ends early"},
		"binary length":    {free, []byte("\x80\x01" + huge), "ends early"},
		"free list items":  {free, []byte("\x80\x00" + huge), "too large"},
		"endless number":   {free, []byte("\x80\x02\x00\x00" + strings.Repeat("\xff", 100_000)), "more than 1000 digits"},
		"free nesting":     {free, []byte("\x80\x03"), "more than 1024 deep"},
		"DEFLATE bomb":     {compressed, deflated(strings.Repeat("\x00", 8<<20)), "too large"},
		"empty elements":   {compressed, encode(t, compressed, "<a>"+strings.Repeat("<b/>", 100_000)+"</a>"), "too large"},
		"small values":     {compressed, encode(t, compressed, "<a>"+strings.Repeat("<b>x</b>", 50_000)+"</a>"), "too large"},
		"new names":        {compressed, encode(t, compressed, "<a>"+names.String()+"</a>"), "too large"},
		"string table hit": {compressed, encode(t, compressed, "<a>"+strings.Repeat("<b>"+strings.Repeat("x", 2000)+"</b>", 1000)+"</a>"), "too large"},
		"long name reused": {compressed, encode(t, compressed, "<a>"+strings.Repeat("<"+strings.Repeat("b", 2000)+"/>", 1000)+"</a>"), "too large"},
	} {
		c.opts.MaxSize = limit
		d, before := newDecoder(t, c.opts), liveHeap()
		_, err := d.Decode(nil, c.stream)
		if held := liveHeap() - before; err == nil || !strings.Contains(err.Error(), c.want) || held > 4*limit {
			t.Errorf("%s: holds %d KiB after %v", name, held>>10, err)
		}
		runtime.KeepAlive(d)
	}
}

// fuzzOptions reads options from the bits of a number.
func fuzzOptions(g *exi.Grammar, bits uint16) exi.Options {
	o := exi.Options{Alignment: exi.Alignment(bits % 3), Strict: bits&4 != 0, Fragment: bits&8 != 0, MaxSize: 1 << 16}
	if bits&16 == 0 {
		o.Grammar = g
	}
	if !o.Strict {
		o.Preserve = exi.Preserve(bits >> 5 & 31)
	}
	if bits&1024 != 0 {
		o.BlockSize, o.ValuePartitionCapacity = 3, exi.AtMost(2)
	}
	return o
}

// FuzzDecode checks that whatever decodes is well-formed XML.
func FuzzDecode(f *testing.F) {
	g := compile(f, logSchema)
	for _, bits := range []uint16{0, 1, 2, 4, 9, 16, 31 << 5, 1025} {
		opts := fuzzOptions(g, bits)
		f.Add(bits, encode(f, opts, validLog))
		opts.IncludeOptions = true
		f.Add(bits, encode(f, opts, validLog))
	}
	f.Fuzz(func(t *testing.T, bits uint16, stream []byte) {
		xml, err := newDecoder(t, fuzzOptions(g, bits)).Decode(nil, stream)
		if err != nil {
			return
		}
		s := xmlscan.Scanner{MaxDepth: exi.MaxDepth, MaxAttrs: 2 * exi.MaxAttributes, AllowDoctype: true, Fragment: true}
		for s.Reset(xml); err == nil; {
			_, err = s.Next()
		}
		if err != io.EOF {
			t.Fatalf("%s: %v", xml, err)
		}
	})
}

// FuzzEncode checks that whatever encodes also decodes.
func FuzzEncode(f *testing.F) {
	g := compile(f, logSchema)
	for _, bits := range []uint16{0, 2, 4, 17, 31 << 5, 1025} {
		f.Add(bits, validLog)
		f.Add(bits, `<!DOCTYPE a [<!ENTITY e "<b c='&#38;amp;'/>"><!ATTLIST b d CDATA "x">]><a><!--c--><?p q?>&e;</a>`)
	}
	f.Fuzz(func(t *testing.T, bits uint16, xml string) {
		opts := fuzzOptions(g, bits)
		opts.MaxSize = 0
		if stream, err := newEncoder(t, opts).Encode(nil, []byte(xml)); err == nil {
			decode(t, opts, stream)
		}
	})
}
