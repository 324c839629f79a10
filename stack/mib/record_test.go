package mib

import (
	"encoding/json"
	"math"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestRecordHeader(t *testing.T) {
	var r Record
	if _, err := r.Decode(patched(attentionAt, 0x83)); err != nil {
		t.Fatal(err)
	}
	want := Header{Attention: 0x83, Revision: 2, Time: 52544, Antenna: 7, Device: 3}
	if points := r.Points(); r.Header != want || points.Len() != 2 {
		t.Errorf("%+v with %d points, want %+v with 2", r.Header, points.Len(), want)
	}
}

func TestADatagramHoldsExactlyOneRecord(t *testing.T) {
	for wire, want := range map[string]error{
		"":                                      ErrTruncated,
		"0a00":                                  ErrNotRecord,
		archiveRecord + archiveRecord:           ErrLength,
		strings.TrimSuffix(archiveRecord, "6b"): ErrLength,
		strings.Repeat(archiveRecord, 40):       ErrTooLarge,
	} {
		var r Record
		if _, err := r.Decode(unhex(wire)); err != want || r.Bytes() != nil {
			t.Errorf("%.20q: %v, want %v", wire, err, want)
		}
	}
}

func TestIDsThatShareAFilterSlotAreNotDuplicates(t *testing.T) {
	b := NewBuilder(nil)
	b.BeginRecord(Header{Time: MJD(math.NaN())})
	bytePoint(&b, 1022)
	bytePoint(&b, 1)
	b.End()
	wire, _ := b.Finish()
	var r Record
	if _, err := r.Decode(wire); err != nil {
		t.Fatal(err)
	}
	if got := string(r.AppendJSON(nil)); !strings.Contains(got, `"mjd":"NaN","time":null`) {
		t.Errorf("a time that is no date prints as %s", got)
	}
}

func TestSplitRecord(t *testing.T) {
	if size, ok := SplitRecord(unhex(archiveRecord)[:4]); size != 41 || !ok {
		t.Errorf("size %d, %v", size, ok)
	}
	for _, wire := range []string{"0d0100", "0c010029", "0d010014", "0d010501"} {
		if _, ok := SplitRecord(unhex(wire)); ok {
			t.Errorf("%s taken for a record", wire)
		}
	}
}

func TestDecodingNeverAllocates(t *testing.T) {
	wire, text := sampleRecord(0), make([]byte, 0, 8192)
	allocs := testing.AllocsPerRun(10, func() {
		var r Record
		for _, c := range badElements {
			r.Decode(c.wire)
			new(Element).Decode(c.wire)
		}
		r.Decode(wire)
		sumValues(&r)
		r.AppendJSON(text)
	})
	if allocs != 0 {
		t.Errorf("%v allocations", allocs)
	}
}

// sampleRecord returns 50 readings of the kind a thermometer gives.
func sampleRecord(device int) []byte {
	b := NewBuilder(nil)
	b.BeginRecord(Header{Revision: 2, Time: 61392.5, Antenna: 7, Device: uint16(device)})
	for id := range 50 {
		b.BeginPoint(uint16(id+1), 0)
		b.Double(float64(21000+125*id+device) / 1000)
		b.End()
	}
	b.End()
	wire, _ := b.Finish()
	return wire
}

func sumValues(r *Record) (sum float64) {
	for points := r.Points(); points.Len() > 0; {
		p := points.Next()
		id, status, _ := p.Point()
		sum += float64(id) + float64(status)
		for values := p.Elements(); values.Len() > 0; {
			v, _ := values.Next().Float()
			sum += v
		}
	}
	return sum
}

// jsonRecord is the baseline at its best: typed, and reused from record to record.
type jsonRecord struct {
	Antenna, Device, Revision, Attention uint16
	MJD                                  float64 `json:"mjd"`
	Points                               []struct {
		ID     uint16    `json:"id"`
		Status uint8     `json:"status"`
		Values []float64 `json:"values"`
	} `json:"points"`
}

func (r *jsonRecord) sumValues() (sum float64) {
	for _, p := range r.Points {
		sum += float64(p.ID) + float64(p.Status)
		for _, v := range p.Values {
			sum += v
		}
	}
	return sum
}

// BenchmarkDecode reads every value of 50-point records. Ten times the usual size
// is ten records, since 500 points do not fit in one.
func BenchmarkDecode(b *testing.B) {
	b.Run("points=50", func(b *testing.B) { benchmarkDecode(b, 1) })
	b.Run("points=500", func(b *testing.B) { benchmarkDecode(b, 10) })
}

func benchmarkDecode(b *testing.B, records int) {
	var r Record
	var wires, texts [][]byte
	for device := range records {
		wires = append(wires, sampleRecord(device))
		r.Decode(wires[device])
		texts = append(texts, r.AppendJSON(nil))
	}
	var got, want float64
	var baseline jsonRecord
	var ours, theirs []time.Duration
	// Short turns in alternation, and their medians, keep other work on the machine out of the ratio.
	const repeats = 30
	for b.Loop() {
		start := time.Now()
		for range repeats {
			for _, wire := range wires {
				if _, err := r.Decode(wire); err != nil {
					b.Fatal(err)
				}
				got = sumValues(&r)
			}
		}
		between := time.Now()
		for _, text := range texts {
			if err := json.Unmarshal(text, &baseline); err != nil {
				b.Fatal(err)
			}
			want = baseline.sumValues()
		}
		ours, theirs = append(ours, between.Sub(start)/repeats), append(theirs, time.Since(between))
	}
	if got != want {
		b.Fatalf("values sum to %v, but to %v through JSON", got, want)
	}
	slices.Sort(ours)
	slices.Sort(theirs)
	middle := len(ours) / 2
	b.ReportMetric(float64(ours[middle]), "ns/op")
	b.ReportMetric(float64(theirs[middle]), "json-ns/op")
	b.ReportMetric(float64(ours[middle])/float64(theirs[middle]), "x-time-of-json")
}
