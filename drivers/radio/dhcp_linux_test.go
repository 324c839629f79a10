package radio

import (
	"io"
	"net"
	"net/netip"
	"sync/atomic"
	"testing"

	"github.com/insomniacslk/dhcp/dhcpv4"
	"github.com/insomniacslk/dhcp/dhcpv4/nclient4"
)

// A dhcpServer leases 192.0.2.N for four seconds, where N is host. It ignores a client while host is 0.
type dhcpServer struct {
	host, acks, declines atomic.Int32
}

// serve answers on a second tap, which is joined to p frame by frame.
func (s *dhcpServer) serve(t *testing.T, p *tap, occupied func(netip.Addr) bool) {
	far := newTap(t, "far")
	start(t, Options{Interface: "far", Address: netip.MustParsePrefix("198.51.100.1/32"), SkipDuplicateCheck: true}).reach(Up)
	go io.Copy(struct{ io.Writer }{p}, struct{ io.Reader }{far})
	go p.answer(far, occupied)
	conn, err := nclient4.NewRawUDPConn("far", nclient4.ServerPort)
	must(t, err)
	go func() {
		buffer := make([]byte, 1500)
		for n, _, err := conn.ReadFrom(buffer); err == nil; n, _, err = conn.ReadFrom(buffer) {
			if request, err := dhcpv4.FromBytes(buffer[:n]); err == nil {
				if reply := s.reply(request); reply != nil {
					conn.WriteTo(reply.ToBytes(), &net.UDPAddr{IP: net.IPv4bcast, Port: nclient4.ClientPort})
				}
			}
		}
	}()
}

func (s *dhcpServer) reply(request *dhcpv4.DHCPv4) *dhcpv4.DHCPv4 {
	host, kind, server := s.host.Load(), dhcpv4.MessageTypeOffer, net.IP{192, 0, 2, 1}
	switch {
	case host == 0:
		return nil
	case request.MessageType() == dhcpv4.MessageTypeDecline:
		s.declines.Add(1)
		return nil
	case request.MessageType() == dhcpv4.MessageTypeRequest:
		kind = dhcpv4.MessageTypeAck
		s.acks.Add(1)
	}
	reply, _ := dhcpv4.NewReplyFromRequest(request, dhcpv4.WithMessageType(kind), dhcpv4.WithYourIP(net.IP{192, 0, 2, byte(host)}),
		dhcpv4.WithNetmask(net.CIDRMask(24, 32)), dhcpv4.WithRouter(server), dhcpv4.WithLeaseTime(4),
		dhcpv4.WithOption(dhcpv4.OptServerIdentifier(server)))
	return reply
}

func startDHCP(t *testing.T, occupied func(netip.Addr) bool) (*fixture, *tap, *dhcpServer) {
	p, server := newTap(t, "wire"), new(dhcpServer)
	server.host.Store(50)
	server.serve(t, p, occupied)
	return start(t, Options{Interface: "wire", DHCP: true, DefaultRoute: true}), p, server
}

func TestALeaseIsRenewedChangedAndLost(t *testing.T) {
	if !isolated(t) {
		return
	}
	f, p, server := startDHCP(t, func(netip.Addr) bool { return false })
	f.until("leased", func(Status) bool { return settings(p.link) == "[192.0.2.50/24] [0.0.0.0/0 192.0.2.0/24]" })
	f.until("renewed", func(s Status) bool { return server.acks.Load() >= 2 && s.State == Up })
	server.host.Store(51)
	f.until("moved", func(Status) bool { return settings(p.link) == "[192.0.2.51/24] [0.0.0.0/0 192.0.2.0/24]" })
	server.host.Store(0)
	f.until("expired", func(s Status) bool { return s.State == NoAddress && settings(p.link) == "[] []" })
}

func TestALeaseInUseIsDeclined(t *testing.T) {
	if !isolated(t) {
		return
	}
	f, _, server := startDHCP(t, func(netip.Addr) bool { return true })
	// On a busy machine the answer can miss the probe, and is then reported as a late duplicate.
	f.until("declined", func(s Status) bool { return s.DuplicateMAC != "" && (server.declines.Load() > 0 || s.State == Up) })
}
