package irig168

import "time"

// An EventKind says what a [Client] has to tell its user.
type EventKind uint8

// The events of a client.
const (
	EventAccepted  EventKind = 1 + iota // the session is set up
	EventData                           // real-time data, in order
	EventKeepAlive                      // the server has no data
	EventSilence                        // T4 expired
	EventEnded                          // always the last event
)

// An Event is something that happened to a [Client]. Its Kind says which fields apply.
type Event struct {
	Kind  EventKind
	Terms *Terms // nil before the Accept

	Header Header    // Accepted, Data, KeepAlive
	Time   time.Time // Data, KeepAlive: the header's time made absolute
	Lost   uint64    // Data, KeepAlive: PDUs missing just before this one

	Data    []byte        // Data: the payload, borrowed from the datagram
	Sample  Sample        // Data, if the session carries TSPI
	NoData  NoDataReason  // KeepAlive
	Silence time.Duration // Silence: since the server was last heard
	Result  *Result       // Ended
}

// A Result is how a client's session ended.
type Result struct {
	Ending Ending
	Reason TerminateReason // of the Terminate that came first
	Reject RejectReason    // if EndedRejected
	Detail string          // if EndedRejected: the server's own words, if any
	Err    error           // if EndedBadAccept
	Account
}
