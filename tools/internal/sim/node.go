package sim

import (
	"fmt"
	"slices"
	"time"

	"github.com/fieldgate/fieldgate/stack/jdss"
	"github.com/fieldgate/fieldgate/stack/jdssiem"
	"github.com/fieldgate/fieldgate/stack/nffi"
	"github.com/fieldgate/fieldgate/tools/internal/traffic"
)

const rebootTime = 20 * time.Second

// A node is a gateway with its disk, its radio and its application.
type node struct {
	*world
	application
	index   int
	id      string
	session int64
	gateway *jdss.Gateway // nil while it has no power
	disk    []jdss.Record
	radio   radio
	alarm   time.Duration

	requests, replies monitor
}

func newNode(w *world, index int) *node {
	squad := traffic.NewSquad(fmt.Sprint("Squad ", index+1), w.Soldiers, w.random.Uint64())
	return &node{world: w, index: index, id: squad.NewOID(), application: application{squad: squad, facts: map[string]fact{}, got: map[string]bool{}}}
}

func (n *node) boot() {
	n.session++
	cfg := n.Gateway
	cfg.Self, cfg.Seed = jdssiem.Gateway{ID: n.id, Session: n.session}, n.random.Uint64()
	cfg.Address = nffi.Address{Country: 528, System: uint8(n.index + 1)}
	n.requests, n.replies = monitor{limit: cfg.Timers.Request}, monitor{limit: cfg.Timers.Reply}
	n.gateway = jdss.New(cfg, n, n.time(), slices.Clone(n.disk))
	n.gateway.SetLink(n.time(), true)
	n.poll()
}

func (n *node) cutPower() {
	if n.gateway != nil {
		n.account()
		n.gateway, n.radio = nil, radio{}
		n.at(n.now+rebootTime, n.boot)
	}
}

// account adds the session's counters to the report.
func (n *node) account() {
	if n.gateway != nil {
		c := n.gateway.Counters(n.time())
		n.report.Requests += c.RequestsSent
		n.report.Repaired += c.Repaired
		n.report.FullSyncs += c.FullSyncs
	}
}

func (n *node) receive(d jdss.Datagram) {
	if n.gateway != nil {
		n.gateway.Receive(n.time(), d.Stack, d.Bytes)
		n.poll()
	}
}

// poll moves what is due to the radio, and sets the alarm for the rest.
func (n *node) poll() {
	for {
		d, next := n.gateway.Poll(n.time())
		if d.Bytes != nil {
			n.channel.offer(&n.radio, d)
			continue
		}
		c := n.gateway.Counters(n.time())
		n.report.SRSViolations += n.requests.observe(n.now, c.RequestsSent) + n.replies.observe(n.now, c.RequestsAnswered)
		if next != jdssiem.Never && (next < n.alarm || n.alarm <= n.now) {
			n.alarm = next
			n.at(next, func() {
				if n.gateway != nil && n.alarm == n.now {
					n.poll()
				}
			})
		}
		return
	}
}

// Save implements jdss.Host.
func (n *node) Save(r jdss.Record) error {
	n.disk = append(n.disk, r)
	return nil
}

// Settle implements jdss.Host.
func (n *node) Settle(seq uint64) {
	n.disk[slices.IndexFunc(n.disk, func(r jdss.Record) bool { return r.Seq == seq })].Pending = false
}

// Deliver implements jdss.Host.
func (n *node) Deliver(d jdss.Delivery) { n.got[d.Message.ID] = true }

// Problem implements jdss.Host.
func (n *node) Problem(jdss.Reason, error) { n.report.Problems++ }

// A monitor checks one of the SRS limits from outside the engine.
type monitor struct {
	limit jdssiem.Limit
	times []time.Duration
}

// observe takes a gateway's running total, and returns how many of the new events broke the limit.
func (m *monitor) observe(now time.Duration, total uint64) (violations int) {
	for uint64(len(m.times)) < total {
		n := len(m.times)
		if n > 0 && now-m.times[n-1] < m.limit.MinGap || n >= m.limit.Max && now-m.times[n-m.limit.Max] < m.limit.Interval {
			violations++
		}
		m.times = append(m.times, now)
	}
	return violations
}
