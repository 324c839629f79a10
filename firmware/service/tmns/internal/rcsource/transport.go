package rcsource

import (
	"cmp"
	"context"
	"io"
	"net"
	"net/netip"
	"slices"
	"time"

	"github.com/fieldgate/fieldgate/drivers/udp"
	"github.com/fieldgate/fieldgate/firmware/service/tmns/internal/tos"
	"github.com/fieldgate/fieldgate/stack/rtsp"
	"github.com/fieldgate/fieldgate/stack/tmns"
)

const (
	dialTimeout = 5 * time.Second
	// sendBuffer bounds the kernel memory that a stalled TCP sink holds.
	sendBuffer = 512 << 10
)

// chooseTransport returns the client's first choice that can be served, with
// its address and port filled in.
func (c *conn) chooseTransport(ctx context.Context, uri rtsp.URI, h rtsp.Header) (rtsp.Transport, error) {
	text, ok := h.Lookup("Transport")
	if !ok {
		return rtsp.Transport{}, rtsp.Errorf(rtsp.StatusBadRequest, "SETUP needs a Transport header")
	}
	choices, first := rtsp.ParseTransports(text)
	ctx, cancel := context.WithTimeout(ctx, dialTimeout)
	defer cancel()
	for _, t := range choices {
		err := c.complete(ctx, &t, uri)
		if err == nil {
			return t, nil
		}
		first = cmp.Or(first, err)
	}
	return rtsp.Transport{}, first
}

func (c *conn) complete(ctx context.Context, t *rtsp.Transport, uri rtsp.URI) error {
	if t.Host != "" && !uri.Destination.IsValid() {
		found, err := net.DefaultResolver.LookupNetIP(ctx, "ip4", t.Host)
		if err != nil {
			return rtsp.Errorf(rtsp.StatusDestinationUnreachable, "this source cannot resolve %.60q: give an address", t.Host)
		}
		t.Destination = found[0].Unmap()
	}
	own := c.peer.Addr()
	t.Destination, t.Port = cmp.Or(uri.Destination, t.Destination, own), cmp.Or(uri.DestinationPort, t.Port)
	if t.Port == 0 && !t.TCP {
		t.Port = tmns.DefaultPort
	}
	group := t.Destination.IsMulticast()
	switch {
	case t.Port == 0:
		return rtsp.Errorf(rtsp.StatusUnsupportedTransport, "a TCP data channel needs client_port")
	case t.Multicast && !group, t.TCP && group:
		return rtsp.Errorf(rtsp.StatusUnsupportedTransport, "multicast needs UDP and a group as its destination")
	case t.Destination != own && !slices.ContainsFunc(c.server.Destinations, func(p netip.Prefix) bool { return p.Contains(t.Destination) }):
		return rtsp.Errorf(rtsp.StatusForbidden, "data may go to %s, but %s is not in tmns.destinations", own, t.Destination)
	}
	t.Multicast = group
	return nil
}

// openChannel connects to the sink from the address that it called.
func (c *conn) openChannel(ctx context.Context, t rtsp.Transport, dscp uint8) (*channel, error) {
	ch := &channel{to: netip.AddrPortFrom(t.Destination, t.Port)}
	local := netip.AddrPortFrom(addrOf(c.tcp.LocalAddr()).Addr(), 0)
	if t.Destination != c.peer.Addr() {
		local = udp.Port(0) // another destination may lie on another link
	}
	if !t.TCP {
		cfg := udp.Config{Addr: local, TTL: t.TTL, DSCP: dscp}
		if t.Multicast {
			cfg.Interface = c.server.Interface
		}
		var err error
		ch.udp, err = udp.Open(cfg)
		return ch, err
	}
	dialer := tos.Dialer(dscp)
	dialer.Timeout, dialer.LocalAddr = dialTimeout, net.TCPAddrFromAddrPort(local)
	data, err := dialer.DialContext(ctx, "tcp4", ch.to.String())
	if err != nil {
		return nil, err
	}
	ch.tcp = data.(*net.TCPConn)
	ch.tcp.SetWriteBuffer(sendBuffer)
	go func() {
		// A sink has nothing to say. One that has closed its own direction may
		// still be reading, so that only makes its session the first to give way.
		io.CopyN(io.Discard, ch.tcp, 1<<16)
		ch.sinkLeft.Store(true)
	}()
	return ch, nil
}
