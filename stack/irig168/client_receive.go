package irig168

import (
	"time"

	"github.com/fieldgate/fieldgate/stack/pvl"
)

// Receive handles a datagram. The caller passes only those from the server's address.
func (c *Client) Receive(now time.Time, datagram []byte) {
	var p PDU
	if p.Decode(datagram) != nil {
		c.malformed++
		return
	}
	switch {
	case c.state == clientSubscribing && p.Type == TypeAccept && p.Session != 0:
		c.accepted(now, &p)
	case c.state == clientSubscribing && p.Type == TypeReject:
		c.rejected(now, &p)
	case c.id == 0 || p.Session != c.id || c.state == clientClosed:
		// Not of this session.
	case p.Type == TypeServerTerminate:
		c.serverTerminated(now, &p)
	case c.state == clientLingering:
	case p.Type == TypeServerStatistics && c.state == clientTerminating:
		c.settle(&p, c.admit(now, p.Header))
		c.end(clientClosed, time.Time{})
	case p.Type == TypeData, p.Type == TypeKeepAlive, p.Type == TypeAccept:
		c.stream(now, &p)
	}
}

func (c *Client) accepted(now time.Time, p *PDU) {
	c.id, c.classification = p.Session, p.Classification
	c.epoch = now.Add(-time.Duration(p.Time) * time.Millisecond)
	c.admit(now, p.Header)
	if c.terms, c.result.Err = ReadTerms(p, c.cfg.DataType); c.result.Err != nil {
		c.terminate(now, EndedBadAccept, TerminateUnknown)
		return
	}
	c.state = clientReceiving
	c.heard(now, TypeAccept)
	if c.reportEvery = readReportInterval(c.terms.Parameters); c.reportEvery > 0 {
		c.reportAt = now
	}
	c.notify(Event{Kind: EventAccepted, Header: p.Header})
}

func (c *Client) rejected(now time.Time, p *PDU) {
	c.received.add(now, p.Sequence)
	detail, _ := pvl.Find(p.Data, ParamDetail)
	c.result.Ending, c.result.Reject, c.result.Detail = EndedRejected, p.Reject, string(detail)
	c.end(clientClosed, time.Time{})
}

// serverTerminated answers every Server Terminate, since the last answer may have been lost.
func (c *Client) serverTerminated(now time.Time, p *PDU) {
	c.settle(p, c.admit(now, p.Header))
	answer := c.closing(now, TypeClientStatistics, 0)
	c.send(&answer)
	if c.state == clientReceiving {
		c.result.Ending, c.result.Reason = EndedByServer, p.Terminate
	}
	if c.state != clientLingering {
		c.end(clientLingering, now.Add(c.cfg.Timers.T2))
	}
}

func (c *Client) stream(now time.Time, p *PDU) {
	lostBefore := c.lost
	if !c.admit(now, p.Header) {
		return
	}
	c.heard(now, p.Type)
	e := Event{Kind: EventData, Header: p.Header, Lost: c.lost - lostBefore}
	switch {
	case p.Type == TypeAccept || c.result.Err != nil:
		return
	case p.Type == TypeKeepAlive:
		e.Kind, e.NoData = EventKeepAlive, p.NoData
	case c.cfg.DataType == DataTSPI:
		var t TSPI
		err := t.Decode(p.Data, c.cfg.Format)
		if e.Data, e.Sample = p.Data, c.terms.Sample(&t, c.in.at); err != nil || !e.Sample.Valid() {
			c.malformed++
			return
		}
	default:
		e.Data = p.Data
	}
	e.Time = c.terms.Reference.Add(c.in.at)
	c.notify(e)
}

// heard restarts T4. After an Accept the server first waits for T2.
func (c *Client) heard(now time.Time, t Type) {
	if c.state != clientReceiving {
		return
	}
	c.silences, c.deadline = 0, now.Add(c.cfg.Timers.T4)
	if t == TypeAccept {
		c.deadline = c.deadline.Add(c.cfg.Timers.T2)
	}
}
