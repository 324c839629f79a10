package rcsink

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/fieldgate/fieldgate/drivers/udp"
	"github.com/fieldgate/fieldgate/stack/rtsp"
	"github.com/fieldgate/fieldgate/stack/tmns"
)

// MaxMessage is the longest message that is taken from a TCP channel.
const MaxMessage = 16 << 20

// orphanWait is how long data may pause once the control connection is lost.
const orphanWait = 5 * time.Second

// ErrNoEnd reports a data channel that closed with no End of Data Indication,
// so that what came may not be all.
var ErrNoEnd = errors.New("the data channel closed before End of Data")

// A channel is the receiving end of a data channel.
type channel struct {
	source   netip.Addr
	listener *net.TCPListener // or else
	udp      *udp.Conn
	group    bool
	received atomic.Uint64 // messages

	mu      sync.Mutex
	tcp     *net.TCPConn
	cause   error // of close
	watcher *time.Timer

	in      *bufio.Reader
	buf     []byte
	message tmns.Message
	ended   bool
}

// listen opens the socket before SETUP, as 26.4.2.1 requires.
func listen(cfg Config, control net.Conn) (*channel, rtsp.Transport, error) {
	c := &channel{source: control.RemoteAddr().(*net.TCPAddr).AddrPort().Addr().Unmap(), group: cfg.URI.Destination.IsMulticast()}
	t := rtsp.Transport{TCP: !cfg.UDP && !c.group, Multicast: c.group}
	own := control.LocalAddr().(*net.TCPAddr).AddrPort().Addr().Unmap()
	local := netip.AddrPortFrom(cmp.Or(cfg.URI.Destination, own), cmp.Or(cfg.URI.DestinationPort, cfg.Port))
	var err error
	if t.TCP {
		if c.listener, err = net.ListenTCP("tcp4", net.TCPAddrFromAddrPort(local)); err == nil {
			t.Port = c.listener.Addr().(*net.TCPAddr).AddrPort().Port()
		}
		return c, t, err
	}
	socket := udp.Config{Addr: local, ReadBuffer: 4 << 20}
	if c.group {
		socket.Addr, socket.Groups, socket.Interface = udp.Port(local.Port()), []netip.Addr{local.Addr()}, cfg.Interface
		t.Destination, t.TTL = local.Addr(), cfg.TTL
	}
	if c.udp, err = udp.Open(socket); err == nil {
		t.Port, c.buf = c.udp.LocalAddr().Port(), make([]byte, udp.MaxPayload)
	}
	return c, t, err
}

// Next waits for a message or fragment, which is valid until the next call.
// After End of Data the error is io.EOF.
func (s *Session) Next() (*tmns.Message, error) {
	c, m := s.data, &s.data.message
	if c.ended {
		return nil, io.EOF
	}
	read := c.readStream
	if c.udp != nil {
		read = c.readDatagram
	}
	if err := read(); err != nil {
		if err == io.EOF || err == io.ErrUnexpectedEOF {
			err = ErrNoEnd
		}
		c.mu.Lock()
		defer c.mu.Unlock()
		return nil, cmp.Or(c.cause, err)
	}
	c.received.Add(1)
	// The flag may ride on the last message, or come in an empty one of its own.
	position := m.Flags.Fragment()
	c.ended = m.Flags&tmns.FlagEndOfData != 0 && (position == 0 || position == tmns.FragmentLast)
	if c.ended && m.MDID == 0 && len(m.Payload) == 0 {
		return nil, io.EOF
	}
	return m, nil
}

func (c *channel) readStream() error {
	if c.in == nil {
		if err := c.accept(); err != nil {
			return err
		}
	}
	header, err := c.in.Peek(tmns.HeaderSize)
	if err != nil {
		return err
	}
	n, err := tmns.Length(header)
	if err != nil {
		return err
	}
	if n > MaxMessage {
		return fmt.Errorf("a message of %d bytes is over the limit of %d", n, MaxMessage)
	}
	c.buf = slices.Grow(c.buf[:0], n)[:n]
	if _, err := io.ReadFull(c.in, c.buf); err != nil {
		return err
	}
	return c.message.Decode(c.buf)
}

// accept takes the source's connection, and nobody else's.
func (c *channel) accept() error {
	for {
		conn, err := c.listener.AcceptTCP()
		if err != nil {
			return err
		}
		c.mu.Lock()
		if c.cause == nil && conn.RemoteAddr().(*net.TCPAddr).AddrPort().Addr().Unmap() == c.source {
			c.tcp, c.in = conn, bufio.NewReaderSize(conn, 256<<10)
			c.mu.Unlock()
			return c.listener.Close()
		}
		c.mu.Unlock()
		conn.Close()
	}
}

// readDatagram passes over strays. To a group, the source may send from any of its addresses.
func (c *channel) readDatagram() error {
	for {
		n, from, err := c.udp.Read(c.buf)
		if err != nil {
			return err
		}
		if (c.group || from.Addr() == c.source) && c.message.Decode(c.buf[:n]) == nil {
			return nil
		}
	}
}

// orphan closes the channel with the given cause once its data stops.
func (c *channel) orphan(cause error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if seen := c.received.Load(); c.cause == nil {
		c.watcher = time.AfterFunc(orphanWait, func() {
			if c.received.Load() == seen {
				c.close(cause)
			} else {
				c.orphan(cause)
			}
		})
	}
}

func (c *channel) close(cause error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.cause = cmp.Or(c.cause, cause); c.watcher != nil {
		c.watcher.Stop()
	}
	if c.udp != nil {
		c.udp.Close()
		return
	}
	c.listener.Close()
	if c.tcp != nil {
		c.tcp.Close()
	}
}
