// Package rcsource is the RTSP server of 26.4: it answers requests for the
// messages in a log, and sends them on data channels.
package rcsource

import (
	"bufio"
	"context"
	"errors"
	"io"
	"net"
	"net/netip"
	"os"
	"sync"
	"syscall"
	"time"

	"github.com/fieldgate/fieldgate/firmware/service"
	"github.com/fieldgate/fieldgate/firmware/service/tmns/internal/catalog"
	"github.com/fieldgate/fieldgate/firmware/service/tmns/internal/store"
	"github.com/fieldgate/fieldgate/firmware/service/tmns/internal/tos"
	"github.com/fieldgate/fieldgate/stack/rtsp"
	"github.com/fieldgate/fieldgate/stack/tmns"
)

// Limits on control connections.
const (
	MaxConnections        = 128
	MaxConnectionsPerPeer = 64

	requestTimeout = 10 * time.Second // to send a whole request, or take a response
)

// Config holds a server's settings.
type Config struct {
	MaxSessions int
	// Timeout ends a session, or a connection with none, that shows no life.
	Timeout time.Duration
	// Destinations are where data may go besides the requester's own address.
	Destinations []netip.Prefix
	// UDPRate, in bits a second, paces UDP channels that ask for no rate.
	UDPRate uint64
	// Interface is the link for multicast data channels.
	Interface string
}

// A Server's fields are set before Serve, which may be called again once it returns.
type Server struct {
	Config
	Log     *store.Log
	Catalog func() *catalog.Catalog
	// Clock returns the node's time, and FlagTimeNotLocked when that applies.
	Clock   func() (tmns.Time, tmns.Flags)
	Problem func(reason string, peer netip.AddrPort, err error)

	mu       sync.Mutex
	sessions map[string]*session
	reserved int // sessions being set up
	peers    map[netip.Addr]int
	conns    int
}

// Listen opens a control port, on one interface if that is named.
func Listen(ctx context.Context, addr netip.AddrPort, link string) (*net.TCPListener, error) {
	lc := net.ListenConfig{Control: func(_, _ string, raw syscall.RawConn) error { return tos.Listen(raw, link) }}
	lc.SetMultipathTCP(false)
	l, err := lc.Listen(ctx, "tcp4", addr.String())
	if err != nil {
		return nil, err
	}
	return l.(*net.TCPListener), nil
}

// Serve answers on l until ctx ends; then it closes l and ends every session.
func (s *Server) Serve(ctx context.Context, l *net.TCPListener) error {
	ctx, cancel := context.WithCancel(ctx)
	var conns sync.WaitGroup
	defer func() { cancel(); l.Close(); conns.Wait(); s.endAll() }()
	context.AfterFunc(ctx, func() { l.Close() })
	for {
		tcp, err := l.AcceptTCP()
		if ctx.Err() != nil {
			if err == nil {
				tcp.Close()
			}
			return nil
		}
		if err != nil {
			return err
		}
		c := &conn{server: s, tcp: tcp, peer: addrOf(tcp.RemoteAddr())}
		if !s.admit(c.peer.Addr()) {
			c.respond(nil, nil, rtsp.Errorf(rtsp.StatusUnavailable, "too many connections"), true)
			tcp.Close()
			continue
		}
		conns.Go(func() {
			defer s.release(c.peer.Addr())
			if err := service.Together(ctx, c.serve); err != nil {
				s.Problem("rtsp_connection", c.peer, err)
			}
		})
	}
}

func addrOf(a net.Addr) netip.AddrPort {
	p := a.(*net.TCPAddr).AddrPort()
	return netip.AddrPortFrom(p.Addr().Unmap(), p.Port())
}

func (s *Server) admit(peer netip.Addr) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.conns >= MaxConnections || s.peers[peer] >= MaxConnectionsPerPeer {
		return false
	}
	if s.peers == nil {
		s.peers = map[netip.Addr]int{}
	}
	s.conns++
	s.peers[peer]++
	return true
}

func (s *Server) release(peer netip.Addr) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.conns--
	if s.peers[peer]--; s.peers[peer] == 0 {
		delete(s.peers, peer)
	}
}

// A conn is one control connection.
type conn struct {
	server *Server
	tcp    *net.TCPConn
	peer   netip.AddrPort
}

func (c *conn) serve(ctx context.Context) error {
	defer c.tcp.Close()
	defer context.AfterFunc(ctx, func() { c.tcp.Close() })()
	if err := tos.Reflect(c.tcp); err != nil {
		return err
	}
	for in := bufio.NewReader(c.tcp); c.await(in); {
		c.tcp.SetReadDeadline(time.Now().Add(min(requestTimeout, c.server.Timeout)))
		req, err := rtsp.ReadRequest(in)
		fault, isFault := errors.AsType[*rtsp.Error](err)
		if err != nil && !isFault {
			return nil // the client left, or stalled in mid-request
		}
		// These two faults lie in the first line, so the stream is still in step.
		last := req.Header.Closes() || isFault && fault.Status != rtsp.StatusURITooLarge && fault.Status != rtsp.StatusUnsupportedVersion
		var fields rtsp.Header
		if !isFault {
			fields, err = c.handle(ctx, &req)
		}
		if !c.respond(req.Header, fields, err, last) || last {
			c.linger()
			break
		}
	}
	return nil
}

// await waits for the start of a request. A connection may be quiet for as long
// as a session that it set up lives.
func (c *conn) await(in *bufio.Reader) bool {
	for {
		c.tcp.SetReadDeadline(time.Now().Add(c.server.Timeout))
		_, err := in.Peek(1)
		if !errors.Is(err, os.ErrDeadlineExceeded) || len(c.server.sessionsOf(c)) == 0 {
			return err == nil
		}
	}
}

func (c *conn) respond(request, fields rtsp.Header, err error, last bool) bool {
	resp := rtsp.Response{Status: rtsp.StatusOK}
	if cseq := request.Get("CSeq"); isNumber(cseq) {
		resp.Header.Add("CSeq", cseq)
	}
	resp.Header = append(resp.Header, fields...)
	if err != nil {
		fault, ok := errors.AsType[*rtsp.Error](err)
		if !ok {
			fault = &rtsp.Error{Status: rtsp.StatusInternalError, Detail: err.Error()}
		}
		resp.Status = fault.Status
		resp.Header.Add(rtsp.DetailField, fault.Detail)
		c.server.Problem("rtsp_refused", c.peer, err)
	}
	if last {
		resp.Header.Add("Connection", "close")
	}
	c.tcp.SetWriteDeadline(time.Now().Add(requestTimeout))
	_, err = c.tcp.Write(resp.Append(nil))
	return err == nil
}

// linger reads what the client is still sending. Closing over unread input
// would reset the connection, and the last response could be lost with it.
func (c *conn) linger() {
	c.tcp.CloseWrite()
	c.tcp.SetReadDeadline(time.Now().Add(time.Second))
	io.Copy(io.Discard, io.LimitReader(c.tcp, 4<<20))
}
