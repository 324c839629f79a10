package jdss

import (
	"net/netip"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fieldgate/fieldgate/drivers/udp"
	"github.com/fieldgate/fieldgate/stack/exi"
	"github.com/fieldgate/fieldgate/stack/nffi"
	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

func TestTheSamplesWithTheirSchemasStayInTheMemoryBudget(t *testing.T) {
	files, _ := filepath.Glob(rig.Conformance(t, "jdssdm/samples/*.xml"))
	group, more := newGroup(t), "exi_effort = \"best\"\n"+schemas(rig.Conformance(t, "jdssdm/xsd/JDSSDM-1.1-Root.xsd"))
	sender, receiver := start(t, group, 1, more), start(t, group, 2, more)
	w := watch(t, receiver)
	for _, file := range files {
		sender.Ctl("jdss", "send", file)
	}
	rig.Eventually(t, "every sample arrives", func() bool { return len(w.all()) >= len(files) })
	late := start(t, group, 3, more)
	rig.Eventually(t, "a late gateway is in sync", func() bool { s := status(late); return len(s.Peers) == 2 && s.Peers[0].InSync && s.Peers[1].InSync })
	sender.CheckPeak("sender")
	receiver.CheckPeak("receiver")
	late.CheckPeak("late receiver")
}

func injectEXI(t *testing.T, group netip.AddrPort, stream []byte) {
	t.Helper()
	h := nffi.Header{Type: nffi.TypeJDSS11, Destination: nffi.Everyone(), Encoding: nffi.EXI, Source: nffi.Address{Country: 276}, Length: uint16(len(stream))}
	datagram, _ := nffi.Layout{}.Append(nil, h)
	conn, err := udp.Open(udp.Config{Interface: "lo"})
	if err == nil {
		defer conn.Close()
		err = conn.Write(append(datagram, stream...), group)
	}
	if err != nil {
		t.Fatal(err)
	}
}

func TestStreamsThatDecodeTooLargeStayInTheMemoryBudget(t *testing.T) {
	group := newGroup(t)
	n := start(t, group, 1, "")
	encoder, _ := exi.NewEncoder(exi.Options{Alignment: exi.Compression})
	var sent uint64
	for _, content := range []string{
		strings.Repeat("<b/>", 200_000), strings.Repeat("<b>x</b>", 100_000), strings.Repeat(`<b c="1"/>`, 100_000),
		strings.Repeat("<b>"+strings.Repeat("x", 2000)+"</b>", 2000), strings.Repeat("<"+strings.Repeat("b", 2000)+"/>", 2000), strings.Repeat("x", 8<<20),
	} {
		stream, err := encoder.Encode(nil, []byte("<a>"+content+"</a>"))
		if err != nil {
			t.Fatal(err)
		}
		for range 3 {
			injectEXI(t, group, stream)
			sent++
			rig.Eventually(t, "the stream is refused", func() bool { return status(n).Problems["inflated_too_large"] == sent })
		}
	}
	n.CheckPeak("gateway")
}
