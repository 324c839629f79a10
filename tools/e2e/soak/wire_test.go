//go:build soak && linux

package soak

import (
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"sync/atomic"
	"testing"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"golang.org/x/sys/unix"
)

// The shares of frames that are lost, and of UDP datagrams that are followed by a spoilt copy.
const loss, spoilage = 0.1, 0.05

// A wire joins two network namespaces through TAP devices, and mistreats what crosses.
type wire struct {
	t                    *testing.T
	taps                 [2]*os.File
	frames, lost, spoilt atomic.Int64
}

func namespace(i int) string { return fmt.Sprint("site", i) }

func shell(t *testing.T, format string, args ...any) {
	t.Helper()
	if out, err := exec.Command("sh", "-ec", fmt.Sprintf(format, args...)).CombinedOutput(); err != nil {
		t.Fatalf("%s: %v: %s", fmt.Sprintf(format, args...), err, out)
	}
}

func newWire(t *testing.T) *wire {
	w := &wire{t: t}
	for i := range w.taps {
		request, _ := unix.NewIfreq("radio0")
		request.SetUint16(unix.IFF_TAP | unix.IFF_NO_PI)
		fd, err := unix.Open("/dev/net/tun", unix.O_RDWR|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
		if err == nil {
			err = unix.IoctlIfreq(fd, unix.TUNSETIFF, request)
		}
		if err != nil {
			t.Fatal("make a TAP device: ", err)
		}
		w.taps[i] = os.NewFile(uintptr(fd), "tap")
		t.Cleanup(func() { w.taps[i].Close() })
		shell(t, `ip netns add %s; ip link set radio0 netns %[1]s; ip -n %[1]s link set lo up
			ip -n %[1]s address add %v/24 dev radio0; ip -n %[1]s link set radio0 up`, namespace(i), plan.Sites[i].Addr.Addr())
	}
	for i := range w.taps {
		go w.carry(w.taps[i], w.taps[1-i], rand.New(rand.NewPCG(*seed, uint64(i))))
	}
	return w
}

func (w *wire) setLink(i int, state string) {
	shell(w.t, "ip -n %s link set radio0 %s", namespace(i), state)
}

// carry ignores the errors of writing, which fails while the far link is down.
func (w *wire) carry(from, to *os.File, random *rand.Rand) {
	for buf := make([]byte, 2048); ; {
		n, err := from.Read(buf)
		if err != nil {
			return
		}
		if w.frames.Add(1); random.Float64() < loss {
			w.lost.Add(1)
			continue
		}
		to.Write(buf[:n])
		p := gopacket.NewPacket(buf[:n], layers.LayerTypeEthernet, gopacket.NoCopy)
		ip, isIP := p.NetworkLayer().(*layers.IPv4)
		if udp, ok := p.TransportLayer().(*layers.UDP); ok && isIP && len(udp.Payload) > 0 && random.Float64() < spoilage {
			w.spoilt.Add(1)
			to.Write(frame(p.LinkLayer().(*layers.Ethernet), ip, udp, spoil(udp.Payload, random)))
		}
	}
}

// spoil cuts a payload short, or turns it to noise from its start or from the end of a header.
func spoil(payload []byte, random *rand.Rand) []byte {
	if random.IntN(3) == 0 {
		return payload[:random.IntN(len(payload))]
	}
	for i := 16 * random.IntN(2); i < len(payload); i++ {
		payload[i] = byte(random.Uint32())
	}
	return payload
}

func frame(ethernet *layers.Ethernet, ip *layers.IPv4, udp *layers.UDP, payload []byte) []byte {
	buf := gopacket.NewSerializeBuffer()
	udp.SetNetworkLayerForChecksum(ip)
	gopacket.SerializeLayers(buf, gopacket.SerializeOptions{FixLengths: true, ComputeChecksums: true}, ethernet, ip, udp, gopacket.Payload(payload))
	return buf.Bytes()
}

// multicast sends a datagram to both ends, as a third host on the wire.
func (w *wire) multicast(group net.IP, port uint16, payload []byte) {
	mac := binary.BigEndian.AppendUint32([]byte{0x01, 0x00}, 0x5e000000|binary.BigEndian.Uint32(group)&0x7fffff)
	ethernet := &layers.Ethernet{SrcMAC: net.HardwareAddr{2, 0, 0, 0, 0, 9}, DstMAC: mac, EthernetType: layers.EthernetTypeIPv4}
	ip := &layers.IPv4{Version: 4, TTL: 1, Protocol: layers.IPProtocolUDP, SrcIP: net.IP{192, 0, 2, 9}, DstIP: group}
	for _, tap := range w.taps {
		tap.Write(frame(ethernet, ip, &layers.UDP{SrcPort: 9, DstPort: layers.UDPPort(port)}, payload))
	}
}
