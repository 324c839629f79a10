package sim

import (
	"bytes"
	"time"

	"github.com/fieldgate/fieldgate/stack/jdss"
)

const radioQueue = 16 << 10 // bytes that a radio holds

// A channel carries one datagram at a time. The radios take turns and never
// collide, so a real net does no better.
type channel struct {
	*world
	busy      bool
	turn      int
	asked     time.Duration
	delivered bool // something has arrived since this was cleared
}

type frame struct {
	jdss.Datagram
	queued time.Duration
}

// A radio is one gateway's end of the channel.
type radio struct {
	queue  []frame
	bytes  int
	fading bool // the last datagram was lost
}

func (c *channel) airtime(f frame) time.Duration {
	return c.KeyUp + time.Duration(len(f.Bytes)+jdss.PacketOverhead)*8*time.Second/time.Duration(c.Gateway.Rate)
}

func (c *channel) offer(r *radio, d jdss.Datagram) {
	f := frame{jdss.Datagram{Stack: d.Stack, Bytes: bytes.Clone(d.Bytes)}, c.now}
	if c.asked += c.airtime(f); r.bytes+len(f.Bytes) > radioQueue && len(r.queue) > 0 {
		c.report.RadioOverflows++
		return
	}
	r.queue, r.bytes = append(r.queue, f), r.bytes+len(f.Bytes)
	c.next()
}

// next starts the next radio's datagram, if the channel is free.
func (c *channel) next() {
	for i := 0; i < len(c.nodes) && !c.busy; i++ {
		c.turn = (c.turn + 1) % len(c.nodes)
		sender := c.nodes[c.turn]
		if r := &sender.radio; len(r.queue) > 0 {
			f := r.queue[0]
			r.queue, r.bytes, c.busy = r.queue[1:], r.bytes-len(f.Bytes), true
			c.report.LongestWaitSeconds = max(c.report.LongestWaitSeconds, (c.now - f.queued).Seconds())
			c.at(c.now+c.airtime(f), func() { c.deliver(sender, f) })
		}
	}
}

func (c *channel) deliver(sender *node, f frame) {
	for _, n := range c.nodes {
		if n != sender && !c.loses(&n.radio) && !c.parted(sender, n) {
			n.receive(f.Datagram)
		}
	}
	c.busy, c.delivered = false, true
	c.next()
}

// loses draws from a two-state (Gilbert) model whose long-run loss is Loss.
func (c *channel) loses(r *radio) bool {
	chance := c.Loss
	if clears := 1 / c.Burst; clears < 1-c.Loss {
		if chance = clears * c.Loss / (1 - c.Loss); r.fading {
			chance = 1 - clears
		}
	}
	r.fading = c.random.Float64() < chance
	return r.fading
}

func (c *channel) parted(a, b *node) bool {
	start := (c.Traffic - c.Partition) / 2
	return a.index%2 != b.index%2 && c.now >= start && c.now < start+c.Partition
}
