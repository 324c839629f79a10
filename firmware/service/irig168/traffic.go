package irig168

import "github.com/fieldgate/fieldgate/stack/irig168"

// Traffic is the JSON form of one side's account of a session.
type Traffic struct {
	Statistics
	Lost      uint64      `json:"lost"`
	Discarded uint64      `json:"discarded"`
	Peer      *Statistics `json:"peer,omitempty"` // once the peer has sent its own
}

// Statistics is the JSON form of the standard's statistics block.
type Statistics struct {
	Sent     Tally `json:"sent"`
	Received Tally `json:"received"`
}

// A Tally counts the PDUs that went one way.
type Tally struct {
	Total         uint32 `json:"total"`
	FirstSequence uint16 `json:"first_sequence"`
	FirstTime     string `json:"first_time,omitempty"`
	LastSequence  uint16 `json:"last_sequence"`
	LastTime      string `json:"last_time,omitempty"`
}

// NewTraffic returns the JSON form of a.
func NewTraffic(a irig168.Account) Traffic {
	t := Traffic{Statistics: NewStatistics(a.Own), Lost: a.Lost, Discarded: a.Discarded}
	if a.HasPeer {
		t.Peer = new(NewStatistics(a.Peer))
	}
	return t
}

// NewStatistics returns the JSON form of s.
func NewStatistics(s irig168.Statistics) Statistics {
	return Statistics{Sent: newTally(s.Sent), Received: newTally(s.Received)}
}

func newTally(t irig168.Tally) Tally {
	if t.Total == 0 {
		return Tally{}
	}
	return Tally{t.Total, t.FirstSequence, t.FirstTime.String(), t.LastSequence, t.LastTime.String()}
}
