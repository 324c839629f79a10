package jdss

import (
	"strings"
	"time"

	"github.com/fieldgate/fieldgate/stack/jdssiem"
	"github.com/fieldgate/fieldgate/stack/nffi"
)

// Counters are the totals of a session. Bytes are those of NFFI datagrams.
type Counters struct {
	MessagesSent      uint64 `json:"messages_sent"` // accepted by Send
	MessagesDelivered uint64 `json:"messages_delivered"`
	DatagramsSent     uint64 `json:"datagrams_sent"`
	DatagramsReceived uint64 `json:"datagrams_received"`
	DatagramsIgnored  uint64 `json:"datagrams_ignored"` // for another system, or by BAC040
	BytesSent         uint64 `json:"bytes_sent"`
	BytesReceived     uint64 `json:"bytes_received"`
	PresenceReplaced  uint64 `json:"presence_replaced"` // by a newer report, before it was sent
	PresenceStale     uint64 `json:"presence_stale"`    // too old by the time it could be sent
	Incomplete        uint64 `json:"incomplete"`        // messages given up with segments missing
	jdssiem.Counters
}

// Status is a snapshot of a gateway.
type Status struct {
	jdssiem.Gateway
	Address    nffi.Address `json:"address"`
	Mode       Mode         `json:"mode"`
	Encoding   string       `json:"encoding"`
	PayloadMTU int          `json:"payload_mtu"`
	Rate       int          `json:"rate"` // bits a second; 0 is unpaced
	LinkUp     bool         `json:"link_up"`
	Silent     bool         `json:"silent"`

	QueuedMessages int     `json:"queued_messages"`
	QueueSeconds   float64 `json:"queue_seconds"`
	Reassembling   int     `json:"reassembling"` // messages that still lack segments
	Stranded       int     `json:"stranded"`     // stored messages that these settings cannot send

	EXI      []EXIStatus `json:"exi"`
	Counters Counters    `json:"counters"`
	SyncSets []OwnSet    `json:"sync_sets"`
	Peers    []Peer      `json:"peers"`
}

// An OwnSet is a sync set that the gateway has sent on.
type OwnSet struct {
	Stack      Mode   `json:"stack"`
	Set        uint32 `json:"sync_set"`
	CurrentSPN uint32 `json:"current_spn"`
	Objects    int    `json:"objects"` // kept for full sync
}

// A Peer is another gateway, on one stack.
type Peer struct {
	jdssiem.Gateway
	Address            nffi.Address       `json:"address"`
	Stack              Mode               `json:"stack"`
	Encoding           string             `json:"encoding"`
	HeardSeconds       float64            `json:"heard_seconds"` // ago
	Active             bool               `json:"active"`        // heard in the last two heartbeat intervals
	InSync             bool               `json:"in_sync"`
	OutOfSyncSeconds   float64            `json:"out_of_sync_seconds"`
	Unanswered         int                `json:"unanswered_requests"`
	LooseSegments      int                `json:"loose_segments"` // heard since a segmented message of its last came whole
	Probing            bool               `json:"probing"`
	ClockOffsetSeconds float64            `json:"clock_offset_seconds"` // its clock less ours
	SyncSets           []jdssiem.SetState `json:"sync_sets"`
}

// Counters returns the totals, which cost less than the whole Status.
func (g *Gateway) Counters(now Time) Counters {
	c := g.counters
	c.Incomplete = g.decoder.segments.Incomplete(now.Mono)
	for _, s := range g.stacks {
		e := s.engine.Counters()
		c.HeartbeatsSent += e.HeartbeatsSent
		c.RequestsSent += e.RequestsSent
		c.RequestsAnswered += e.RequestsAnswered
		c.RequestsDropped += e.RequestsDropped
		c.Repaired += e.Repaired
		c.FullSyncs += e.FullSyncs
	}
	return c
}

// Status returns a snapshot.
func (g *Gateway) Status(now Time) Status {
	status := Status{
		Gateway: g.cfg.Self, Address: g.cfg.Address, Mode: g.cfg.Mode, Encoding: g.cfg.Encoding.String(),
		PayloadMTU: g.cfg.MTU, Rate: g.cfg.Rate, LinkUp: g.up, Silent: g.silent,
		QueuedMessages: g.outbox.messages, QueueSeconds: g.backlog().Seconds(),
		Counters: g.Counters(now), Reassembling: g.decoder.segments.Pending(), Stranded: len(g.stranded),
		SyncSets: []OwnSet{}, Peers: []Peer{},
	}
	for _, s := range g.stacks {
		status.EXI = append(status.EXI, s.exiStatus(now))
		for _, info := range s.engine.Sets() {
			own := OwnSet{Stack: stackName(s.kind), Set: info.Set, CurrentSPN: info.SPN}
			if sh := s.shard(info.Set); sh != nil {
				own.Objects, _ = sh.holdings.count(none)
			}
			status.SyncSets = append(status.SyncSets, own)
		}
		for _, p := range s.engine.Peers(now.Mono) {
			status.Peers = append(status.Peers, s.describe(now, p))
		}
	}
	return status
}

func (s *stack) describe(now Time, p jdssiem.Peer) Peer {
	ago := func(t time.Duration) float64 { return (now.Mono - t).Round(time.Millisecond).Seconds() }
	info := s.senders[strings.ToLower(p.ID)]
	peer := Peer{
		Gateway: p.Gateway, Address: info.address, Stack: stackName(s.kind), Encoding: info.encoding.String(),
		HeardSeconds: ago(p.Heard), Active: p.Active, InSync: p.InSync, Unanswered: p.Unanswered, Probing: p.Probing, LooseSegments: info.parts,
		ClockOffsetSeconds: info.clockOffset.Seconds(), SyncSets: append([]jdssiem.SetState{}, p.Sets...),
	}
	if !p.InSync {
		peer.OutOfSyncSeconds = ago(p.Since)
	}
	return peer
}
