package rcsource

import (
	"net"
	"net/netip"
	"slices"
	"sync/atomic"
	"time"

	"github.com/fieldgate/fieldgate/drivers/udp"
	"github.com/fieldgate/fieldgate/stack/tmns"
)

const (
	// flushAt is how many bytes gather before they are written.
	flushAt = 128 << 10
	// farewell is how long a closing channel waits for its sink to take the End of Data.
	farewell = time.Second
)

// A channel is a data channel: it numbers messages and sends them. One goroutine
// uses it at a time, but for its atomic fields and setDeadline.
type channel struct {
	to  netip.AddrPort
	tcp *net.TCPConn // or else
	udp *udp.Conn

	spent, sinkLeft atomic.Bool   // spent is set once End of Data is queued
	sent            atomic.Uint64 // bytes

	buf       []byte // unsent
	begun     int    // bytes at the front of buf that belong to messages already sent in part or whole
	datagrams []udp.Message
	cutter    tmns.Fragmenter
	piece     tmns.Message
	numbers   map[uint32]*numbering
}

// A numbering is the sequence of one delivered MDID, which starts at zero with
// the channel (26.5.1).
type numbering struct{ next, original uint32 }

// add queues a message under its next sequence number.
func (c *channel) add(m *tmns.Message) error {
	n := c.numbers[m.MDID]
	if n == nil {
		if c.numbers == nil {
			c.numbers = map[uint32]*numbering{}
		}
		n = new(numbering)
		c.numbers[m.MDID] = n
	} else if m.Flags.Fragment() > tmns.FragmentFirst && m.Sequence != n.original+1 {
		n.next++ // closing the gap would let a sink join pieces that do not belong together
	}
	n.original, m.Sequence = m.Sequence, n.next
	if c.tcp != nil {
		n.next++
		return c.queue(m)
	}
	err := c.cutter.Reset(m, udp.MaxPayload)
	for err == nil && c.cutter.Next(&c.piece) {
		n.next++
		err = c.queue(&c.piece)
	}
	return err
}

// markLoss skips a number in every sequence, which tells the sink that the
// source had to leave something out.
func (c *channel) markLoss() {
	for _, n := range c.numbers {
		n.next++
	}
}

func (c *channel) queue(m *tmns.Message) (err error) {
	start := len(c.buf)
	if c.buf, err = m.Append(c.buf); err == nil && c.udp != nil {
		c.datagrams = append(c.datagrams, udp.Message{Data: c.buf[start:], Addr: c.to})
	}
	return err
}

func (c *channel) full() bool { return len(c.buf) >= flushAt || len(c.datagrams) >= udp.MaxBatch }

// flush writes what is queued, and keeps what it could not.
func (c *channel) flush() error {
	if len(c.buf) == 0 {
		return nil
	}
	if c.tcp != nil {
		n, err := c.tcp.Write(c.buf)
		c.sent.Add(uint64(n))
		for c.begun < n && err != nil {
			length, _ := tmns.Length(c.buf[c.begun:])
			c.begun += length
		}
		c.buf, c.begun = c.buf[:copy(c.buf, c.buf[n:])], max(c.begun-n, 0)
		return err
	}
	n, err := c.udp.WriteBatch(c.datagrams)
	for _, d := range c.datagrams[:n] {
		c.begun += len(d.Data)
		c.sent.Add(uint64(len(d.Data)))
	}
	if c.datagrams = slices.Delete(c.datagrams, 0, n); err == nil {
		c.buf, c.begun = c.buf[:0], 0
	}
	return err
}

// discard forgets the queued messages that have not begun to leave, and takes
// back their sequence numbers.
func (c *channel) discard() {
	if c.spent.Load() {
		return
	}
	var m tmns.Message
	for rest := c.buf[c.begun:]; m.Decode(rest) == nil; rest = rest[m.Len():] {
		if n := c.numbers[m.MDID]; int32(n.next-m.Sequence) > 0 {
			n.next = m.Sequence
		}
	}
	c.buf, c.datagrams = c.buf[:c.begun], c.datagrams[:0]
}

func (c *channel) setDeadline(t time.Time) {
	if c.tcp != nil {
		c.tcp.SetWriteDeadline(t)
	} else {
		c.udp.SetWriteDeadline(t)
	}
}

// endData sends the End of Data Indication (26.4.2.2). If it is interrupted,
// another call sends the rest.
func (c *channel) endData() error {
	if !c.spent.Swap(true) {
		end := tmns.EndOfData()
		_ = c.queue(&end)
	}
	return c.flush()
}

// close gives the sink a moment to take the End of Data, and closes the channel.
func (c *channel) close() {
	c.setDeadline(time.Now().Add(farewell))
	err := c.endData()
	c.buf, c.begun, c.datagrams, c.numbers = nil, 0, nil, nil
	if c.udp != nil {
		c.udp.Close()
		return
	}
	if err != nil {
		c.tcp.SetLinger(0) // or the kernel would hold the unsent bytes for minutes
	}
	c.tcp.Close()
}
