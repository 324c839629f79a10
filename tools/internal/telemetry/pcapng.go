package telemetry

import (
	"bufio"
	"cmp"
	"net"
	"net/netip"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/fieldgate/fieldgate/drivers/udp"
	"github.com/fieldgate/fieldgate/stack/mdl"
	"github.com/fieldgate/fieldgate/stack/tmns"
)

// Destination returns where a record is sent: where it was captured going, or
// else where doc, which may be nil, has its MDID go.
func (r *Record) Destination(doc *mdl.Document) netip.AddrPort {
	if r.To.Addr().Is4() {
		return r.To
	}
	return cmp.Or(definition(doc, r.MDID), &mdl.Message{}).Destination()
}

// A Cutter turns messages into datagrams. The zero value is ready.
type Cutter struct {
	added map[uint32]uint32 // sequence numbers that cutting has used up, by MDID
	buf   []byte
}

// Each passes m to send, in fragments if it is too long for a datagram.
func (c *Cutter) Each(m tmns.Message, send func([]byte) error) error {
	var pieces tmns.Fragmenter
	m.Sequence += c.added[m.MDID]
	err := pieces.Reset(&m, udp.MaxPayload)
	for piece := (tmns.Message{}); err == nil && pieces.Next(&piece); {
		if piece.Sequence != m.Sequence {
			if c.added == nil {
				c.added = map[uint32]uint32{}
			}
			c.added[m.MDID]++
		}
		if c.buf, err = piece.Append(c.buf[:0]); err == nil {
			err = send(c.buf)
		}
	}
	return err
}

// A pcapngWriter wraps each message in the frame that LTC would send it in.
type pcapngWriter struct {
	out    *bufio.Writer
	file   *pcapgo.NgWriter
	doc    *mdl.Document
	cutter Cutter
	frame  gopacket.SerializeBuffer
}

func newPcapng(out *bufio.Writer, o Options) (Writer, error) {
	link := pcapgo.NgInterface{Name: "tmns", LinkType: layers.LinkTypeEthernet}
	file, err := pcapgo.NewNgWriterInterface(out, link, pcapgo.NgWriterOptions{SectionInfo: pcapgo.NgSectionInfo{Application: "fieldctl"}})
	return &pcapngWriter{out: out, file: file, doc: o.MDL, frame: gopacket.NewSerializeBuffer()}, err
}

func (w *pcapngWriter) Write(r Record) error {
	from, to, at := r.From, r.Destination(w.doc), r.Captured
	if !from.Addr().Is4() {
		from = udp.Port(tmns.DefaultPort)
	}
	if at.IsZero() {
		at = r.Time.UTC()
	}
	if at.Unix() < 0 { // the format has no time before 1970
		at = tmns.Time(10e9).UTC()
	}
	ethernet := layers.Ethernet{SrcMAC: make(net.HardwareAddr, 6), DstMAC: hardwareAddress(to.Addr()), EthernetType: layers.EthernetTypeIPv4}
	ip := layers.IPv4{Version: 4, TTL: 1, Protocol: layers.IPProtocolUDP, SrcIP: from.Addr().AsSlice(), DstIP: to.Addr().AsSlice()}
	if def := definition(w.doc, r.MDID); def != nil {
		ip.TOS = def.DSCP << 2
	}
	datagram := layers.UDP{SrcPort: layers.UDPPort(from.Port()), DstPort: layers.UDPPort(to.Port())}
	if err := datagram.SetNetworkLayerForChecksum(&ip); err != nil {
		return err
	}
	return w.cutter.Each(r.Message, func(b []byte) error {
		options := gopacket.SerializeOptions{FixLengths: true, ComputeChecksums: true}
		if err := gopacket.SerializeLayers(w.frame, options, &ethernet, &ip, &datagram, gopacket.Payload(b)); err != nil {
			return err
		}
		n := len(w.frame.Bytes())
		return w.file.WritePacket(gopacket.CaptureInfo{Timestamp: at, CaptureLength: n, Length: n}, w.frame.Bytes())
	})
}

func hardwareAddress(ip netip.Addr) net.HardwareAddr {
	if b := ip.As4(); ip.IsMulticast() {
		return net.HardwareAddr{0x01, 0x00, 0x5e, b[1] & 0x7f, b[2], b[3]}
	}
	return layers.EthernetBroadcast
}

func (w *pcapngWriter) Flush() error {
	if err := w.file.Flush(); err != nil {
		return err
	}
	return w.out.Flush()
}
