package jdss

import (
	"bytes"
	"net"
	"sync"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
)

// A capture collects datagrams for `fieldctl decode`.
type capture struct {
	mu        sync.Mutex
	datagrams [][]byte
}

func (c *capture) add(datagram []byte) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.datagrams = append(c.datagrams, bytes.Clone(datagram))
}

// files returns a pcap of all the datagrams, and the first by itself.
func (c *capture) files() (pcap, first string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	var file bytes.Buffer
	w := pcapgo.NewWriter(&file)
	w.WriteFileHeader(65535, layers.LinkTypeRaw)
	for _, d := range c.datagrams {
		packet := gopacket.NewSerializeBuffer()
		ip := &layers.IPv4{Version: 4, Protocol: layers.IPProtocolUDP, SrcIP: net.IP{127, 0, 0, 1}, DstIP: net.IP{239, 46, 77, 1}}
		gopacket.SerializeLayers(packet, gopacket.SerializeOptions{FixLengths: true}, ip, &layers.UDP{}, gopacket.Payload(d))
		size := len(packet.Bytes())
		w.WritePacket(gopacket.CaptureInfo{Timestamp: time.Unix(1, 0), CaptureLength: size, Length: size}, packet.Bytes())
	}
	return file.String(), string(c.datagrams[0])
}
