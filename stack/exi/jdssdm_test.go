package exi_test

import (
	"bytes"
	"io"
	"runtime"
	"testing"

	"github.com/fieldgate/fieldgate/stack/exi"
)

const jdssdmRoot = "xsd/JDSSDM-1.1-Root.xsd"

func TestJDSSDMMessages(t *testing.T) {
	files := conformance(t, "jdssdm")
	opts := exi.Options{Grammar: load(t, files, jdssdmRoot), Alignment: exi.Compression}
	best := opts
	best.Effort = exi.Best
	var reference, fastTotal, bestTotal int
	for _, row := range rows(t, files, "sizes.tsv") {
		t.Run(row[0], func(t *testing.T) {
			source, theirs := string(read(t, files, "samples/"+row[0]+".xml")), read(t, files, "exi/"+row[0]+".exi")
			want := events(t, exi.Options{}, encode(t, exi.Options{}, source)) // no schema, so every value is as written
			fast, small := encode(t, opts, source), encode(t, best, source)
			for _, stream := range [][]byte{theirs, fast} {
				xml := decode(t, opts, stream)
				compareEvents(t, events(t, exi.Options{}, encode(t, exi.Options{}, xml)), want)
			}
			if want := inflated(opts, theirs); !bytes.Equal(inflated(opts, fast), want) || !bytes.Equal(inflated(opts, small), want) {
				t.Error("once inflated, a stream differs from the reference")
			}
			reference, fastTotal, bestTotal = reference+len(theirs), fastTotal+len(fast), bestTotal+len(small)
		})
	}
	t.Logf("reference %d bytes, fast %d, best %d", reference, fastTotal, bestTotal)
	if fastTotal > reference || bestTotal >= 54_000 {
		t.Error("want fast at most the reference, and best under 54000")
	}
}

func liveHeap() int {
	var m runtime.MemStats
	runtime.GC()
	runtime.GC()
	runtime.ReadMemStats(&m)
	return int(m.HeapAlloc)
}

func TestJDSSDMGrammarIsSmall(t *testing.T) {
	files := conformance(t, "jdssdm")
	before := liveHeap()
	g := load(t, files, jdssdmRoot)
	kept := liveHeap() - before
	runtime.KeepAlive(g)
	if t.Logf("keeps %d KiB", kept>>10); kept > 3<<20 {
		t.Error("want under 3 MiB")
	}
}

func TestMemoryIsLinear(t *testing.T) {
	files := conformance(t, "jdssdm")
	opts := exi.Options{Grammar: load(t, files, jdssdmRoot), Alignment: exi.Compression}
	held := func(doc []byte) (encoder, decoder int) {
		before, e, d := liveHeap(), newEncoder(t, opts), newDecoder(t, opts)
		stream, err := e.Encode(nil, doc)
		encoder = liveHeap() - before
		if err != nil || drain(d, stream) != io.EOF {
			t.Fatal("the document does not cross:", err)
		}
		decoder = liveHeap() - before - encoder
		runtime.KeepAlive(e)
		runtime.KeepAlive(d)
		runtime.KeepAlive(doc)
		return encoder, decoder
	}
	largest := read(t, files, "samples/Overlay-All-Units-NORMAL.xml")
	e1, d1 := held(largest)
	e10, d10 := held(tenfold(largest))
	if t.Logf("an encoder holds %d and %d KiB, a decoder %d and %d KiB", e1>>10, e10>>10, d1>>10, d10>>10); e10 > 12*e1 || d10 > 12*d1 {
		t.Error("want ten times the document in about ten times the memory")
	}
}
