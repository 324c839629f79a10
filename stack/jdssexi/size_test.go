package jdssexi_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/fieldgate/fieldgate/stack/exi"
	"github.com/fieldgate/fieldgate/stack/jdssexi"
)

var best = jdssexi.New(jdssexi.Options{Grammar: builtin.Options().Grammar, Effort: exi.Best})

// sizes are the bytes of messages in their envelopes.
type sizes struct{ xml, gzip, fast, best int }

func (s *sizes) add(t *testing.T, document string) {
	var zipped bytes.Buffer
	z := must(gzip.NewWriterLevel(&zipped, gzip.BestCompression))
	z.Write(wrap(document))
	z.Close()
	got, fast := cross(t, builtin, builtin, document)
	sameContent(t, got, document)
	again, small := cross(t, best, builtin, document)
	if again != got {
		t.Error("the effort changed the message")
	}
	*s = sizes{s.xml + len(wrap(document)), s.gzip + zipped.Len(), s.fast + len(fast), s.best + len(small)}
}

func TestSamplesCrossWhole(t *testing.T) {
	root := os.Getenv("FIELDGATE_CONFORMANCE")
	if root == "" {
		t.Skip("FIELDGATE_CONFORMANCE is not set")
	}
	var total sizes
	files := must(filepath.Glob(filepath.Join(root, "jdssdm/samples/*.xml")))
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) { total.add(t, string(must(os.ReadFile(file)))) })
	}
	if t.Logf("%d messages: %+v", len(files), total); len(files) != 36 || total.best > 56_655 {
		t.Error("want 36, in no more bytes than the reference encoder takes without their envelopes")
	}
}

// tenPositions is the example of C.1: ten soldiers within a kilometre.
func tenPositions(similarOIDs bool) string {
	r, body := rand.New(rand.NewPCG(1, 2)), ""
	for i := range 10 {
		oid := fmt.Sprintf("4be2907c-d13a-48f5-9c61-e05a7d3b82f%d", i)
		if !similarOIDs {
			oid = fmt.Sprintf("%08x-%04x-4%03x-a%03x-%012x", r.Uint32(), r.IntN(1<<16), r.IntN(1<<12), r.IntN(1<<12), r.Int64N(1<<48))
		}
		body += fmt.Sprintf(`<Organisation-MilitaryPost><OID>%s</OID><GeographicPoint><LatitudeCoordinate>%.6f</LatitudeCoordinate>`+
			`<LongitudeCoordinate>%.6f</LongitudeCoordinate></GeographicPoint></Organisation-MilitaryPost>`, oid, 52.14+r.Float64()/100, 5.28+r.Float64()/100)
	}
	return message("<PresenceMsg>" + body + "</PresenceMsg>")
}

func TestC1_TenPositions(t *testing.T) {
	var similar, random sizes
	similar.add(t, tenPositions(true))
	random.add(t, tenPositions(false))
	if t.Logf("similar OIDs %+v, random OIDs %+v", similar, random); similar.best > 220 || 2*random.best > random.gzip+random.gzip/20 {
		t.Error("want about Annex C's 210 bytes, and with random OIDs about half of GZIP")
	}
}
