package exi_test

import (
	"flag"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/fieldgate/fieldgate/stack/exi"
)

// drawElement writes declared and undeclared names in any order, with valid and invalid values.
func drawElement(t *rapid.T, b *strings.Builder, depth int) {
	pick := func(from ...string) string { return rapid.SampledFrom(from).Draw(t, "pick") }
	value := func() string {
		return pick("1", "300", "-0.5", "UP", "0A", "2026-01-02", "é😀&amp;", "a b", "x", "y")
	}
	name := pick("l:log", "l:fix", "l:beacon", "l:lat", "l:state", "l:note", "l:speed", "l:tag", "o:x", "plain")
	b.WriteString("<" + name)
	if depth == 0 {
		b.WriteString(` xmlns:l="urn:log" xmlns:o="urn:other" xmlns:s="http://www.w3.org/2001/XMLSchema" ` + xsi)
	}
	b.WriteString(pick("", "", "", ` xsi:type="l:Moving"`, ` xsi:type="s:int"`, ` xsi:type="o:T"`))
	b.WriteString(pick("", "", "", ` xsi:nil="true"`, ` xsi:nil="false"`, ` xsi:nil="maybe"`))
	for _, attribute := range []string{"unit", "sats", "o:k", "day"} {
		if rapid.Bool().Draw(t, "attribute") {
			b.WriteString(" " + attribute + `="` + value() + `"`)
		}
	}
	b.WriteString(">")
	for range rapid.IntRange(0, 6-2*depth).Draw(t, "children") {
		drawElement(t, b, depth+1)
		b.WriteString(pick("", "", "x"))
	}
	b.WriteString(pick("", value()) + "</" + name + ">")
}

func TestAnyDocumentCrossesWholeUnderAnyOptions(t *testing.T) {
	flag.Set("rapid.seed", "1")
	g := compile(t, logSchema)
	rapid.Check(t, func(r *rapid.T) {
		var doc strings.Builder
		drawElement(r, &doc, 0)
		limit := rapid.SampledFrom([]exi.Limit{{}, exi.AtMost(0), exi.AtMost(1), exi.AtMost(3)})
		opts := exi.Options{
			Grammar:        rapid.SampledFrom([]*exi.Grammar{g, nil}).Draw(r, "grammar"),
			Alignment:      rapid.SampledFrom(alignments).Draw(r, "alignment"),
			Fragment:       rapid.Bool().Draw(r, "fragment"),
			Preserve:       rapid.SampledFrom([]exi.Preserve{0, exi.PreservePrefixes, exi.PreserveComments, 31}).Draw(r, "preserve"),
			BlockSize:      rapid.SampledFrom([]uint32{0, 1, 7, 101}).Draw(r, "block"),
			ValueMaxLength: limit.Draw(r, "length"), ValuePartitionCapacity: limit.Draw(r, "capacity"),
		}
		plain := func(xml string) []string { return events(t, exi.Options{}, encode(t, exi.Options{}, xml)) }
		if got := decode(t, opts, encode(t, opts, doc.String())); !slices.Equal(plain(got), plain(doc.String())) {
			r.Fatalf(" got %s\nwant %s", got, &doc)
		}
	})
}
