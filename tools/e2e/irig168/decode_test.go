package irig168_test

import (
	"bytes"
	"net"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/fieldgate/fieldgate/stack/geo"
	"github.com/fieldgate/fieldgate/stack/irig168"
	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

var noon = irig168.NewATime(time.Date(2026, 12, 18, 12, 0, 0, 0, time.UTC))

func pdu(t irig168.Type, p irig168.PDU) []byte {
	p.Header = irig168.Header{Type: t, Classification: irig168.Unclassified, Session: 3}
	b, _ := p.Append(nil)
	return b
}

func sample() []byte {
	payload, _ := (&irig168.TSPI{Time: 1500, Position: geo.Vector{X: 100}, Mode: irig168.ModeRealTime}).Append(nil, irig168.Format3DOFLow)
	return pdu(irig168.TypeData, irig168.PDU{Data: payload})
}

// pcap has the first datagram go to the server, and the rest come from it.
func pcap(t *testing.T, datagrams ...[]byte) string {
	var file bytes.Buffer
	w := pcapgo.NewWriter(&file)
	w.WriteFileHeader(65535, layers.LinkTypeRaw)
	for i, d := range datagrams {
		ip := &layers.IPv4{Version: 4, Protocol: layers.IPProtocolUDP, SrcIP: net.IP{192, 0, 2, 1}, DstIP: net.IP{192, 0, 2, 2}}
		udp := &layers.UDP{SrcPort: irig168.DefaultPort, DstPort: 4000}
		if i == 0 {
			ip.SrcIP, ip.DstIP, udp.SrcPort, udp.DstPort = ip.DstIP, ip.SrcIP, udp.DstPort, udp.SrcPort
		}
		b := gopacket.NewSerializeBuffer()
		if err := gopacket.SerializeLayers(b, gopacket.SerializeOptions{FixLengths: true}, ip, udp, gopacket.Payload(d)); err != nil {
			t.Fatal(err)
		}
		w.WritePacket(gopacket.CaptureInfo{Timestamp: time.Unix(1, 0), CaptureLength: len(b.Bytes()), Length: len(b.Bytes())}, b.Bytes())
	}
	return file.String()
}

func decode(t *testing.T, file string, flags ...string) rig.Result {
	return rig.Fieldctl(t, file, append([]string{"decode", "--as", "irig168", "-"}, flags...)...)
}

func TestDecodeFollowsASessionAndHidesItsSecret(t *testing.T) {
	file := pcap(t,
		pdu(irig168.TypeSubscribe, irig168.PDU{DataType: irig168.DataTSPI, Format: irig168.Format3DOFLow, Data: []byte("UserID=b authentication=hunter2")}),
		pdu(irig168.TypeAccept, irig168.PDU{Reference: noon, TSPIReference: noon, Data: []byte("RTOrgin=(6378137,0,0) RTOrientation=(0,0,0)")}),
		[]byte("noise"),
		sample(),
		pdu(irig168.TypeServerTerminate, irig168.PDU{Terminate: irig168.TerminateMissionComplete}))
	want(t, decode(t, file, "--json"), 1, `"authentication":"(hidden)"`, "packet 3: irig168: too short",
		`"time":"2026-12-18T12:00:01.5Z","lat":0,"lon":0,"height":100,`, `"reason":"mission complete"`)
	want(t, decode(t, file), 1, "server-terminate", "(hidden)")
}

func TestDecodeOneDatagram(t *testing.T) {
	want(t, decode(t, string(sample()), "--json"), 0, `"if_tspi":{"seconds":1.5,"position":[100,0,0]`)
	want(t, decode(t, string(pdu(irig168.TypeSubscribe, irig168.PDU{Data: []byte("Authentication='hunter2")}))), 1, "string is not closed")
}
