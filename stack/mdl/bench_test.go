package mdl

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"testing"
	"time"
)

// BenchmarkRead compares reading a real 2 MB file, and ten times its definitions, with only tokenizing it.
func BenchmarkRead(b *testing.B) {
	usual, err := os.ReadFile(filepath.Join(conformance(b), "mdl-1.0.0", "exampleDAU.xml"))
	if err != nil {
		b.Fatal(err)
	}
	for _, text := range [][]byte{usual, tenfold(usual)} {
		b.Run(fmt.Sprintf("%.0fMB", float64(len(text))/1e6), func(b *testing.B) {
			var doc *Document
			for b.Loop() {
				if doc, err = Read(bytes.NewReader(text)); err != nil {
					b.Fatal(err)
				}
			}
			began := time.Now()
			for range b.N {
				d := xml.NewDecoder(bytes.NewReader(text))
				for _, err := d.Token(); err == nil; _, err = d.Token() {
				}
			}
			b.ReportMetric(float64(b.Elapsed())/float64(time.Since(began)), "x-time-of-tokenizing")
			b.ReportMetric(float64(len(doc.Measurements)), "measurements")
		})
	}
}

// tenfold adds nine copies of a file's measurement domains, each with IDs of its own.
func tenfold(text []byte) []byte {
	start, end := bytes.Index(text, []byte("<MeasurementDomain>")), bytes.Index(text, []byte("</MeasurementDomains>"))
	reference, number := regexp.MustCompile(`\b(ID|IDREF)="`), regexp.MustCompile(`<(Measurement|PackageDefinition|MessageDefinition)ID>[^<]*`)
	out, next := slices.Clone(text[:end]), 0x70000000
	for i := range 9 {
		domains := reference.ReplaceAll(text[start:end], fmt.Appendf(nil, `$1="copy%d-`, i))
		out = append(out, number.ReplaceAllFunc(domains, func(element []byte) []byte {
			tag, _, _ := bytes.Cut(element, []byte(">"))
			next++
			return fmt.Appendf(nil, "%s>%#x", tag, next)
		})...)
	}
	return append(out, text[end:]...)
}
