package capture

import (
	"bytes"
	"fmt"
	"net"
	"strings"
	"testing"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
)

func ipPacket(protocol layers.IPProtocol, offset uint16, flags layers.IPv4Flag, body string) []byte {
	ip := &layers.IPv4{Version: 4, Protocol: protocol, Flags: flags, FragOffset: offset, SrcIP: net.IP{192, 0, 2, 1}, DstIP: net.IP{239, 0, 0, 1}}
	buf := gopacket.NewSerializeBuffer()
	gopacket.SerializeLayers(buf, gopacket.SerializeOptions{FixLengths: true}, ip, gopacket.Payload(body))
	return buf.Bytes()
}

// files returns a pcap and a pcapng of a whole datagram, another protocol, a
// datagram in two fragments, and one that is cut short.
func files() [][]byte {
	const udp = "\x00\x01\x00\x02\x00\x12\x00\x00"
	var old, ng bytes.Buffer
	oldWriter := pcapgo.NewWriter(&old)
	oldWriter.WriteFileHeader(1500, layers.LinkTypeRaw)
	ngWriter, _ := pcapgo.NewNgWriter(&ng, layers.LinkTypeRaw)
	for _, p := range [][]byte{
		ipPacket(layers.IPProtocolUDP, 0, 0, udp+"0123456789"),
		ipPacket(layers.IPProtocolIGMP, 0, 0, "igmpigmp"),
		ipPacket(layers.IPProtocolUDP, 0, layers.IPv4MoreFragments, udp+"abcdefgh"),
		ipPacket(layers.IPProtocolUDP, 2, 0, "ij"),
		ipPacket(layers.IPProtocolUDP, 0, 0, udp+"01"),
	} {
		info := gopacket.CaptureInfo{CaptureLength: len(p), Length: len(p)}
		oldWriter.WritePacket(info, p)
		ngWriter.WritePacket(info, p)
	}
	ngWriter.Flush()
	return [][]byte{old.Bytes(), ng.Bytes()}
}

func transcript(file []byte) (text string) {
	for d, err := range Datagrams(bytes.NewReader(file)) {
		if err != nil {
			text += fmt.Sprintln(d.Packet, err)
		} else {
			text += fmt.Sprintln(d.Packet, d.From, d.To, string(d.Payload))
		}
	}
	return text
}

func TestBothFormatsYieldTheirDatagrams(t *testing.T) {
	const whole = "1 192.0.2.1:1 239.0.0.1:2 0123456789\n4 192.0.2.1:1 239.0.0.1:2 abcdefghij\n"
	for _, file := range files() {
		if got := transcript(file); !strings.HasPrefix(got, whole+"5 only 10 of the datagram's 18 bytes") {
			t.Errorf("got\n%s", got)
		}
		if got := transcript(file[:len(file)-12]); !strings.HasPrefix(got, whole+"0 the capture is cut short or damaged at packet 5") {
			t.Errorf("cut short, got\n%s", got)
		}
	}
}

func TestAnyOtherFileIsOneDatagram(t *testing.T) {
	if got := transcript([]byte("just some bytes")); !strings.HasSuffix(got, " just some bytes\n") {
		t.Errorf("got %q", got)
	}
	if got := transcript(make([]byte, maxDatagram+1)); !strings.Contains(got, "too large") {
		t.Errorf("got %.80q", got)
	}
}

func FuzzDatagrams(f *testing.F) {
	for _, file := range files() {
		f.Add(file)
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		for d := range Datagrams(bytes.NewReader(file)) {
			if len(d.Payload) > len(file) {
				t.Fatalf("%d bytes came out of %d", len(d.Payload), len(file))
			}
		}
	})
}
