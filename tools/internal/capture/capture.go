// Package capture reads UDP datagrams from a pcap or pcapng file, or takes a
// file that is neither as one raw datagram.
package capture

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"iter"
	"net/netip"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/ip4defrag"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
)

const (
	maxDatagram     = 1 << 17 // a raw file may be a whole message saved from TCP
	maxPacket       = 1 << 18
	fragmentTimeout = 30 * time.Second
)

// A Datagram is one UDP payload. From a raw file, only Payload is set.
type Datagram struct {
	Packet   int // its number in the capture, from 1, as Wireshark counts
	Time     time.Time
	From, To netip.AddrPort
	Payload  []byte
}

// A source yields a capture's packets.
type source func() ([]byte, gopacket.CaptureInfo, layers.LinkType, error)

// Datagrams yields the IPv4 and IPv6 UDP datagrams of r, with IPv4 fragments
// joined. After an error with a Packet number, which concerns that packet alone, it goes on.
func Datagrams(r io.Reader) iter.Seq2[Datagram, error] {
	return func(yield func(Datagram, error) bool) {
		in := bufio.NewReader(r)
		next, err := open(in)
		switch {
		case err != nil:
			yield(Datagram{}, fmt.Errorf("the capture's header is damaged: %w", err))
		case next == nil:
			yield(raw(in))
		default:
			packets(next, yield)
		}
	}
}

// open returns nil for a file that is not a capture.
func open(in *bufio.Reader) (source, error) {
	head, _ := in.Peek(12)
	if len(head) < 12 {
		return nil, nil
	}
	switch string(head[:4]) {
	case "\xd4\xc3\xb2\xa1", "\xa1\xb2\xc3\xd4", "\x4d\x3c\xb2\xa1", "\xa1\xb2\x3c\x4d":
		r, err := pcapgo.NewReader(in)
		if err != nil {
			return nil, err
		}
		r.SetSnaplen(maxPacket)
		return func() ([]byte, gopacket.CaptureInfo, layers.LinkType, error) {
			data, info, err := r.ReadPacketData()
			return data, info, r.LinkType(), err
		}, nil
	case "\x0a\x0d\x0d\x0a":
		r, err := pcapgo.NewNgReader(in, pcapgo.NgReaderOptions{WantMixedLinkType: true})
		if err != nil {
			return nil, err
		}
		return func() (data []byte, info gopacket.CaptureInfo, link layers.LinkType, err error) {
			defer func() { // the library trusts some lengths in a damaged file
				if p := recover(); p != nil {
					err = fmt.Errorf("%v", p)
				}
			}()
			if data, info, err = r.ReadPacketData(); err == nil {
				link = info.AncillaryData[0].(layers.LinkType)
			}
			return data, info, link, err
		}, nil
	}
	return nil, nil
}

func raw(in io.Reader) (Datagram, error) {
	payload, err := io.ReadAll(io.LimitReader(in, maxDatagram+1))
	if err == nil && len(payload) > maxDatagram {
		err = errors.New("the file is not a pcap or pcapng capture, and is too large for one datagram")
	}
	return Datagram{Payload: payload}, err
}

func packets(next source, yield func(Datagram, error) bool) {
	fragments := ip4defrag.NewIPv4Defragmenter()
	for number := 1; ; number++ {
		data, info, link, err := next()
		if err == io.EOF {
			return
		}
		if err != nil {
			yield(Datagram{}, fmt.Errorf("the capture is cut short or damaged at packet %d: %w", number, err))
			return
		}
		d := Datagram{Packet: number, Time: info.Timestamp.UTC()}
		isUDP, err := d.unwrap(gopacket.NewPacket(data, link, gopacket.DecodeOptions{Lazy: true, NoCopy: true}), fragments)
		if isUDP && !yield(d, err) {
			return
		}
	}
}

// unwrap fills in d if p completes a UDP datagram.
func (d *Datagram) unwrap(p gopacket.Packet, fragments *ip4defrag.IPv4Defragmenter) (isUDP bool, err error) {
	var body []byte
	switch ip := p.NetworkLayer().(type) {
	case *layers.IPv4:
		if ip.Protocol != layers.IPProtocolUDP {
			return false, nil
		}
		fragments.DiscardOlderThan(d.Time.Add(-fragmentTimeout))
		whole, err := fragments.DefragIPv4WithTimestamp(ip, d.Time)
		if whole == nil {
			return err != nil, err
		}
		body = whole.Payload
	case *layers.IPv6:
		if ip.NextHeader != layers.IPProtocolUDP {
			return false, nil
		}
		body = ip.Payload
	default:
		return false, nil
	}
	var udp layers.UDP
	if err := udp.DecodeFromBytes(body, gopacket.NilDecodeFeedback); err != nil {
		return true, err
	}
	from, to := p.NetworkLayer().NetworkFlow().Endpoints()
	d.From, d.To, d.Payload = endpoint(from, udp.SrcPort), endpoint(to, udp.DstPort), udp.Payload
	if int(udp.Length) > len(body) {
		return true, fmt.Errorf("only %d of the datagram's %d bytes were captured: raise the snapshot length", len(body), udp.Length)
	}
	return true, nil
}

func endpoint(e gopacket.Endpoint, port layers.UDPPort) netip.AddrPort {
	addr, _ := netip.AddrFromSlice(e.Raw())
	return netip.AddrPortFrom(addr, uint16(port))
}
