package exi_test

import (
	"bytes"
	"compress/gzip"
	"encoding/xml"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"testing"
	"testing/fstest"
	"time"

	"github.com/fieldgate/fieldgate/stack/exi"
)

// benchMessages runs bench on two usual messages, the largest, and ten times the largest.
func benchMessages(b *testing.B, bench func(b *testing.B, opts exi.Options, doc []byte)) {
	files := conformance(b, "jdssdm")
	opts := exi.Options{Grammar: load(b, files, jdssdmRoot), Alignment: exi.Compression}
	largest := read(b, files, "samples/Overlay-All-Units-NORMAL.xml")
	for _, c := range []struct {
		name string
		doc  []byte
	}{
		{"presence", read(b, files, "samples/Presmsg-TC-232126-NORMAL.xml")},
		{"identification", read(b, files, "samples/IdentificationMessage-DM-NORMAL.xml")},
		{"largest", largest},
		{"largest_x10", tenfold(largest)},
	} {
		b.Run(c.name, func(b *testing.B) {
			b.SetBytes(int64(len(c.doc)))
			b.ReportAllocs()
			bench(b, opts, c.doc)
		})
	}
}

// tenfold repeats an overlay's units, with other digits in each copy so that values do not just repeat.
func tenfold(doc []byte) []byte {
	start, end := bytes.Index(doc, []byte("<Unit>")), bytes.LastIndex(doc, []byte("</Unit>"))+len("</Unit>")
	out := slices.Clone(doc[:start])
	for shift := range byte(10) {
		inTag := false
		for _, c := range doc[start:end] {
			if inTag = c == '<' || inTag && c != '>'; !inTag && '0' <= c && c <= '9' {
				c = '0' + (c-'0'+shift)%10
			}
			out = append(out, c)
		}
	}
	return append(out, doc[end:]...)
}

// compare times work, and reports how many times faster it is than baseline.
func compare(b *testing.B, work, baseline func(), unit string) {
	work()
	for b.Loop() {
		work()
	}
	each := b.Elapsed().Seconds() / float64(b.N)
	runs, start := 0, time.Now()
	for ; runs == 0 || time.Since(start) < b.Elapsed()/4; runs++ {
		baseline()
	}
	b.ReportMetric(time.Since(start).Seconds()/float64(runs)/each, unit)
	b.ReportMetric(1/each, "op/s")
}

func benchEncode(b *testing.B, opts exi.Options, doc []byte) {
	e, z := newEncoder(b, opts), gzip.NewWriter(nil)
	var stream []byte
	compare(b, func() {
		var err error
		if stream, err = e.Encode(stream[:0], doc); err != nil {
			b.Fatal(err)
		}
	}, func() {
		z.Reset(io.Discard)
		z.Write(doc)
		z.Close()
	}, "x-speed-of-gzip")
}

func BenchmarkEncode(b *testing.B) { benchMessages(b, benchEncode) }

func BenchmarkEncodeBest(b *testing.B) {
	benchMessages(b, func(b *testing.B, opts exi.Options, doc []byte) {
		opts.Effort = exi.Best
		benchEncode(b, opts, doc)
	})
}

func drain(d *exi.Decoder, stream []byte) error {
	err := d.Reset(stream)
	for err == nil {
		_, err = d.Next()
	}
	return err
}

func BenchmarkDecode(b *testing.B) {
	benchMessages(b, func(b *testing.B, opts exi.Options, doc []byte) {
		d, stream := newDecoder(b, opts), encode(b, opts, string(doc))
		compare(b, func() {
			if err := drain(d, stream); err != io.EOF {
				b.Fatal(err)
			}
		}, func() { xml.Unmarshal(doc, new(struct{})) }, "x-speed-of-encoding/xml")
	})
}

// BenchmarkLoadJDSSDM compiles the schemas, and ten copies of them in namespaces of their own.
// The baseline only parses their files.
func BenchmarkLoadJDSSDM(b *testing.B) {
	given := conformance(b, "jdssdm")
	names, _ := fs.Glob(given, "xsd/*.xsd")
	for _, copies := range []int{1, 10} {
		files, roots := fstest.MapFS{}, []string(nil)
		for i := range copies {
			for _, name := range names {
				data := bytes.ReplaceAll(read(b, given, name), []byte(`"urn:`), fmt.Appendf(nil, `"urn:%d:`, i))
				files[fmt.Sprint(i, "/", name)] = &fstest.MapFile{Data: data}
			}
			roots = append(roots, fmt.Sprint(i, "/", jdssdmRoot))
		}
		b.Run(fmt.Sprint("x", copies), func(b *testing.B) {
			compare(b, func() { load(b, files, roots...) }, func() {
				for _, file := range files {
					xml.Unmarshal(file.Data, new(struct{}))
				}
			}, "x-speed-of-encoding/xml")
		})
	}
}
