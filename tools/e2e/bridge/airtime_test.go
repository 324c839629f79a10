package bridge

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/stack/cot"
	gateway "github.com/fieldgate/fieldgate/stack/jdss"
	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

const ipAndUDP = gateway.PacketOverhead

func (r radioNet) group() netip.AddrPort {
	return netip.AddrPortFrom(netip.MustParseAddr("239.46.77.9"), r.port)
}

// squad returns phones within a kilometre of each other, which last reported within 30 s.
func squad(size int) (phones []cot.Event) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range size {
		e := phone(fmt.Sprintf("ANDROID-%016x", random.Uint64()), fmt.Sprint("ALPHA ", i), 52.09+random.Float64()/100, 5.12+random.Float64()/70)
		e.HAE, e.CE, e.Speed, e.Course = 50+20*random.Float64(), 3+9*random.Float64(), 2*random.Float64(), 360*random.Float64()
		e.Time = e.Time.Add(-time.Duration(random.IntN(30000)) * time.Millisecond)
		phones = append(phones, e)
	}
	return phones
}

// airtime returns the bytes, from the IP header on, that one position takes in JDSS, CoT XML and TAK protobuf.
func airtime(t testing.TB, encoding string, size int) (jdss, xml, protobuf float64) {
	net, m := newRadioNet(t), newMesh(t)
	net.more = fmt.Sprintf("encoding = %q", encoding)
	heard := watch(t, net.start(t, 2, ""))
	net.start(t, 1, m.config())
	for _, e := range squad(size) {
		asXML, _ := e.AppendXML(nil)
		asProtobuf, _ := e.AppendProtobuf(nil)
		xml, protobuf = xml+float64(len(asXML)+ipAndUDP), protobuf+float64(len(asProtobuf)+ipAndUDP)
		m.send(e)
	}
	batches := func() int {
		return len(heard.all(func(l letter) bool { return l.Kind == jdssdm.Presence && len(l.Entities) == size }))
	}
	rig.Eventually(t, "the whole squad is in a batch", func() bool { return batches() > 1 })
	var sizes list[int]
	listen(t, net.group(), func(datagram []byte) { sizes.add(len(datagram) + ipAndUDP) })
	rig.Eventually(t, "five more datagrams", func() bool { return len(sizes.all(nil)) >= 5 })
	sorted := slices.Sorted(slices.Values(sizes.all(nil)))
	return float64(sorted[len(sorted)/2]) / float64(size), xml / float64(size), protobuf / float64(size)
}

func TestBatchedPositionIsFarSmallerThanItsProtobuf(t *testing.T) {
	t.Parallel()
	if jdss, _, protobuf := airtime(t, "exi", 10); jdss > protobuf/4 {
		t.Errorf("a position takes %v bytes, and %v as protobuf", jdss, protobuf)
	}
}

func BenchmarkAirtime(b *testing.B) {
	for _, encoding := range []string{"gzip", "exi"} {
		for _, size := range []int{1, 10, 32} {
			b.Run(fmt.Sprint(encoding, "/", size), func(b *testing.B) {
				jdss, xml, protobuf := airtime(b, encoding, size)
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(jdss, "B/position")
				b.ReportMetric(xml, "B/xml")
				b.ReportMetric(protobuf, "B/protobuf")
				b.ReportMetric(jdss/protobuf, "x-size-of-protobuf")
			})
		}
	}
}
