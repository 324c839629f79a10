package irig168

import "time"

// An Account is what one side knows of a session's traffic.
type Account struct {
	Own     Statistics
	Peer    Statistics // the other side's closing statistics, if HasPeer
	HasPeer bool

	// Lost counts the peer's PDUs that did not come, or came too late. It is exact once
	// HasPeer is set: Peer.Sent.Total = Own.Received.Total + Lost. Before that, an outage
	// of 256 PDUs or more is sized from the stream's rate, and may be off by a multiple of 256.
	Lost uint64
	// Discarded counts PDUs that came late or twice.
	Discarded uint64
}

// An endpoint is the half of a session that client and server have in common:
// numbering, timing and counting PDUs.
type endpoint struct {
	id             uint8
	classification Classification
	epoch          time.Time // when the header's time was zero; unset before the Accept
	in             sequencer
	sent, received counter
	lost           uint64
	discarded      uint64
	peer           Statistics
	hasPeer        bool
}

// A counter is a Tally before its times are put in wire form.
type counter struct {
	total           uint64
	first, last     uint8
	firstAt, lastAt time.Time
}

func (c *counter) add(now time.Time, sequence uint8) {
	if c.total == 0 {
		c.first, c.firstAt = sequence, now
	}
	c.total++
	c.last, c.lastAt = sequence, now
}

func (c *counter) tally() Tally {
	if c.total == 0 {
		return Tally{}
	}
	return Tally{uint32(c.total), uint16(c.first), NewATime(c.firstAt), uint16(c.last), NewATime(c.lastAt)}
}

func (e *endpoint) elapsed(now time.Time) time.Duration {
	if e.epoch.IsZero() {
		return 0
	}
	return now.Sub(e.epoch)
}

// nextHeader numbers and counts a PDU about to be sent.
func (e *endpoint) nextHeader(now time.Time, t Type) Header {
	sequence := uint8(e.sent.total)
	e.sent.add(now, sequence)
	return Header{t, sequence, e.classification, e.id, NewRTime(e.elapsed(now))}
}

// closing returns a Terminate or Statistics PDU whose statistics count the PDU itself.
func (e *endpoint) closing(now time.Time, t Type, reason TerminateReason) PDU {
	h := e.nextHeader(now, t)
	return PDU{Header: h, Terminate: reason, Statistics: e.statistics()}
}

// admit counts a PDU from the peer, and reports whether it is the newest yet.
func (e *endpoint) admit(now time.Time, h Header) bool {
	at := h.Time.Unwrap(e.elapsed(now))
	if h.Type == TypeSubscribe {
		at = 0 // its sender has no reference yet
	}
	skipped, ok := e.in.admit(h.Sequence, at)
	if !ok {
		e.discarded++
		return false
	}
	e.lost += skipped
	e.received.add(now, h.Sequence)
	return true
}

// settle takes the peer's closing statistics from the newest PDU. Their total gives the
// exact loss, whether or not the peer counts the PDU that carries them.
func (e *endpoint) settle(p *PDU, newest bool) {
	if e.hasPeer && !newest {
		return
	}
	e.peer, e.hasPeer = p.Statistics, true
	uncounted := p.Sequence - uint8(e.peer.Sent.LastSequence)
	lost := int32(e.peer.Sent.Total + uint32(uncounted) - uint32(e.received.total))
	if uncounted <= 1 && lost >= 0 {
		e.lost = uint64(lost)
	}
}

func (e *endpoint) statistics() Statistics {
	return Statistics{Received: e.received.tally(), Sent: e.sent.tally()}
}

func (e *endpoint) account() Account {
	return Account{e.statistics(), e.peer, e.hasPeer, e.lost, e.discarded}
}

// An Ending says how a session came to an end.
type Ending uint8

// The ways in which a session ends.
const (
	NotEnded         Ending = iota
	EndedByClient           // Client Terminate came first
	EndedByServer           // Server Terminate came first
	EndedRejected           // client: the server refused
	EndedNoResponse         // client: no Subscribe was answered
	EndedSilent             // the peer was not heard for too long
	EndedBadAccept          // client: the Accept could not be used
	EndedUnreachable        // server: the client's port is closed
	EndedReclaimed          // server: the session's ID was needed for a new client
	EndedClockSet           // server: the clock moved too far from the session's time reference
)

func (e Ending) String() string {
	return name(int(e), "not ended", "terminated by the client", "terminated by the server", "rejected",
		"server not responding", "peer silent", "unusable accept", "client unreachable", "ID reclaimed", "clock was set")
}
