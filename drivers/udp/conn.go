// Package udp provides IPv4 UDP sockets for unicast, broadcast and multicast.
//
// On Linux, reads and writes move whole batches with one system call, wait in
// Go's poller and do not allocate. Other systems get the same interface, one
// datagram at a time; the build tag "portableudp" selects that code on Linux
// too, so that it can be tested there.
package udp

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"sync"
	"syscall"
	"time"
)

var (
	// ErrTruncated reports a datagram longer than the buffer given to Read.
	// The socket remains usable.
	ErrTruncated = errors.New("udp: datagram is longer than the buffer")

	// ErrNoInterface reports that Config.Interface does not exist.
	ErrNoInterface = errors.New("no such network interface")

	errNotIPv4 = errors.New("not an IPv4 address")
)

// A Message is one datagram of a batch.
type Message struct {
	// Data is the payload. ReadBatch fills it up to its capacity and sets its
	// length, so the same messages can be passed again as they are.
	Data []byte

	// Addr is the peer: the sender after a read, the destination of a write.
	Addr netip.AddrPort

	// Dst is the address a received datagram was sent to, such as its group.
	// It is unset on Windows.
	Dst netip.Addr

	// Truncated is set when a received datagram did not fit in Data.
	Truncated bool
}

// NewBatch returns n messages for ReadBatch, each with room for size bytes.
func NewBatch(n, size int) []Message {
	room := make([]byte, n*size)
	batch := make([]Message, n)
	for i := range batch {
		batch[i].Data = room[i*size : i*size : (i+1)*size]
	}
	return batch
}

// A Conn is an open socket. Its methods may be called concurrently.
type Conn struct {
	udp *net.UDPConn
	sys socket

	readMu  sync.Mutex
	readOne [1]Message

	writeMu  sync.Mutex
	writeOne [1]Message
}

// Open binds a socket and joins its groups.
func Open(cfg Config) (*Conn, error) {
	c, err := open(cfg)
	if err != nil {
		return nil, fmt.Errorf("udp: %w", err)
	}
	return c, nil
}

func open(cfg Config) (*Conn, error) {
	cfg, err := cfg.normalize()
	if err != nil {
		return nil, err
	}
	link, err := cfg.link()
	if err != nil {
		return nil, err
	}
	lc := net.ListenConfig{Control: func(_, _ string, raw syscall.RawConn) error {
		return beforeBind(raw, cfg, link)
	}}
	pc, err := lc.ListenPacket(context.Background(), "udp4", cfg.Addr.String())
	if err != nil {
		return nil, err
	}
	c := &Conn{udp: pc.(*net.UDPConn)}
	if err = c.sys.init(c.udp, cfg, link); err == nil && cfg.DSCP != 0 {
		err = c.SetDSCP(cfg.DSCP)
	}
	if err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

// Read waits for one datagram. If it does not fit, b holds its start and the
// error is ErrTruncated.
func (c *Conn) Read(b []byte) (n int, from netip.AddrPort, err error) {
	c.readMu.Lock()
	defer c.readMu.Unlock()
	c.readOne[0] = Message{Data: b[:0:len(b)]}
	_, err = c.sys.read(c.readOne[:])
	m := c.readOne[0]
	c.readOne[0].Data = nil
	if err == nil && m.Truncated {
		err = ErrTruncated
	}
	return len(m.Data), m.Addr, err
}

// ReadBatch waits for a datagram, then fills batch with as many as are already
// queued, MaxBatch at most. It returns how many it filled.
func (c *Conn) ReadBatch(batch []Message) (int, error) {
	if len(batch) == 0 {
		return 0, nil
	}
	c.readMu.Lock()
	defer c.readMu.Unlock()
	return c.sys.read(batch[:min(len(batch), MaxBatch)])
}

// Write sends b as one datagram. It waits while the kernel's queue is full.
func (c *Conn) Write(b []byte, to netip.AddrPort) error {
	c.writeMu.Lock()
	defer c.writeMu.Unlock()
	c.writeOne[0] = Message{Data: b, Addr: to}
	_, err := c.writeAll(c.writeOne[:])
	c.writeOne[0].Data = nil
	return err
}

// WriteBatch sends each message to its Addr, in order, and returns how many
// were sent. After an error, batch[n] is the one that failed.
func (c *Conn) WriteBatch(batch []Message) (n int, err error) {
	c.writeMu.Lock()
	defer c.writeMu.Unlock()
	return c.writeAll(batch)
}

func (c *Conn) writeAll(batch []Message) (int, error) {
	sent := 0
	for sent < len(batch) {
		n, err := c.sys.write(batch[sent:min(len(batch), sent+MaxBatch)])
		if err != nil {
			return sent, fmt.Errorf("udp: send %d bytes to %s: %w", len(batch[sent].Data), batch[sent].Addr, err)
		}
		sent += n
	}
	return sent, nil
}

// SetDSCP changes the DiffServ code point of what is sent from now on.
// Windows accepts the value but marks packets only by its own QoS policy.
func (c *Conn) SetDSCP(dscp uint8) error {
	if dscp > 63 {
		return fmt.Errorf("DSCP %d is out of range: use 0 to 63", dscp)
	}
	return c.sys.setTOS(int(dscp) << 2)
}

// Dropped returns how many datagrams the kernel has discarded at this socket,
// nearly always because the reader fell behind. A socket with more groups than
// Linux allows one socket also counts other groups' datagrams to its port.
// Systems other than Linux report 0.
func (c *Conn) Dropped() uint32 { return c.sys.dropped() }

// LocalAddr returns the bound address, with the port that was picked.
func (c *Conn) LocalAddr() netip.AddrPort {
	a := c.udp.LocalAddr().(*net.UDPAddr).AddrPort()
	return netip.AddrPortFrom(a.Addr().Unmap(), a.Port())
}

// SetReadDeadline makes reads fail with os.ErrDeadlineExceeded from t on.
// The zero time means never.
func (c *Conn) SetReadDeadline(t time.Time) error { return c.udp.SetReadDeadline(t) }

// SetWriteDeadline is SetReadDeadline for writes.
func (c *Conn) SetWriteDeadline(t time.Time) error { return c.udp.SetWriteDeadline(t) }

// Close leaves the groups and closes the socket. Waiting reads and writes
// return an error that matches net.ErrClosed.
func (c *Conn) Close() error {
	err := c.udp.Close()
	c.sys.close()
	return err
}
