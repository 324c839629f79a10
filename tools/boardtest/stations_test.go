//go:build board && linux

package boardtest

import (
	"encoding/binary"
	"net"
	"net/netip"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"

	"github.com/fieldgate/fieldgate/tools/internal/qemu"
)

var stationMAC = net.HardwareAddr{2, 0, 0, 0, 0, 0x99}

func serialize(parts ...gopacket.SerializableLayer) []byte {
	buffer := gopacket.NewSerializeBuffer()
	if err := gopacket.SerializeLayers(buffer, gopacket.SerializeOptions{FixLengths: true, ComputeChecksums: true}, parts...); err != nil {
		panic(err)
	}
	return buffer.Bytes()
}

// host answers ARP for an address.
func host(address string) qemu.Station {
	ip := netip.MustParseAddr(address).AsSlice()
	return func(frame []byte) []byte {
		arp, ok := gopacket.NewPacket(frame, layers.LayerTypeEthernet, gopacket.Default).Layer(layers.LayerTypeARP).(*layers.ARP)
		if !ok || arp.Operation != layers.ARPRequest || !net.IP(ip).Equal(arp.DstProtAddress) {
			return nil
		}
		arp.Operation, arp.DstHwAddress, arp.DstProtAddress = layers.ARPReply, arp.SourceHwAddress, arp.SourceProtAddress
		arp.SourceHwAddress, arp.SourceProtAddress = stationMAC, ip
		return serialize(&layers.Ethernet{SrcMAC: stationMAC, DstMAC: arp.DstHwAddress, EthernetType: layers.EthernetTypeARP}, arp)
	}
}

// timeServer answers every SNTP request with the same time.
func timeServer(now time.Time) qemu.Station {
	return func(frame []byte) []byte {
		packet := gopacket.NewPacket(frame, layers.LayerTypeEthernet, gopacket.Default)
		udp, ok := packet.Layer(layers.LayerTypeUDP).(*layers.UDP)
		if !ok || udp.DstPort != 123 {
			return nil
		}
		stamp := binary.BigEndian.AppendUint64(nil, uint64(now.Unix()+2208988800)<<32)
		answer := append(append(append([]byte{0x24, 1, 23: 0}, udp.Payload[40:48]...), stamp...), stamp...)
		ethernet, ip := packet.LinkLayer().(*layers.Ethernet), packet.NetworkLayer().(*layers.IPv4)
		ethernet.SrcMAC, ethernet.DstMAC = ethernet.DstMAC, ethernet.SrcMAC
		ip.SrcIP, ip.DstIP, udp.SrcPort, udp.DstPort = ip.DstIP, ip.SrcIP, udp.DstPort, udp.SrcPort
		udp.SetNetworkLayerForChecksum(ip)
		return serialize(ethernet, ip, udp, gopacket.Payload(answer))
	}
}
