package irig168

import (
	"bytes"
	"net"
	"testing"

	"github.com/fieldgate/fieldgate/firmware/diag"
	"github.com/fieldgate/fieldgate/stack/irig168"
)

func TestUDPSourceRecoversFromAMalfunctionAndPassesDatagramsThrough(t *testing.T) {
	squatter, err := net.ListenPacket("udp4", "127.0.0.1:0")
	must(t, err)
	defer squatter.Close()
	addr := squatter.LocalAddr().String()
	r := start(t, quick+mission("M", "source = 'udp'; listen = '"+addr+"'")+everyone)
	p := r.subscribe(ask("M", irig168.DataTelemetry))
	p.awaitReason(irig168.NoDataMalfunction)
	if c := r.check("sources"); c.Verdict != diag.Fail {
		t.Errorf("%+v", c)
	}

	squatter.Close()
	p.awaitReason(irig168.NoDataNotStarted)
	conn, err := net.Dial("udp4", addr)
	must(t, err)
	defer conn.Close()
	conn.Write(make([]byte, irig168.MaxPayload+1))
	for _, size := range []int{1, 1400, irig168.MaxPayload} {
		sent := bytes.Repeat([]byte{byte(size)}, size)
		conn.Write(sent)
		if got := p.next(irig168.EventData).Data; !bytes.Equal(got, sent) {
			t.Errorf("%d bytes came as %d", size, len(got))
		}
	}
	if n := r.status().Problems["source_dropped"]; n != 1 || r.check("sources").Verdict != diag.Pass {
		t.Errorf("%d dropped, %+v", n, r.check("sources"))
	}
}
