package irig168

import (
	"net/netip"
	"time"

	"github.com/fieldgate/fieldgate/stack/geo"
)

// A Host is what a [Server] asks of the program around it. Its methods must not call the Server.
type Host interface {
	// Authorize decides on a Subscribe, be it the first or a repeat.
	Authorize(r *Request) Verdict
	// Rejected reports a refusal: Authorize's, or the server's own.
	Rejected(r *Request, v Verdict)
	// Opened reports a new session, before its Accept is sent.
	Opened(s Session)
	// Streaming reports that T2 has run out for a session, so that data now reaches it.
	Streaming(s Session)
	// Ended reports that a session is over. Its ID may be given out again at once.
	Ended(s Session)
	// NoData says why a subscription has had nothing to send.
	NoData(now time.Time, s *Subscription) NoDataReason
	// Send transmits pdu, which is valid only during the call. session is 0
	// for a Reject, and for an answer given after Ended.
	Send(session uint8, to netip.AddrPort, pdu []byte)
}

// A Request is a Subscribe. It borrows the datagram, and is valid only during the call.
type Request struct {
	From                                 netip.AddrPort
	DataType                             DataType
	Format                               Format
	User, Authentication, Mission, Track []byte // empty if absent
	Parameters                           []byte // all of the PVL, the secret included
}

// A Verdict answers a [Request]. The zero value refuses it.
type Verdict struct {
	Accept         bool
	Classification Classification // if accepted; default Unclassified
	Frame          geo.Frame      // if accepted, for TSPI
	TimeSource     TimeSource     // if accepted; default TimeComputerClock

	Reason RejectReason // if refused
	Detail string       // if refused: words for the client's user; optional
}

// A Session describes one subscriber of a [Server].
type Session struct {
	ID     uint8
	Client netip.AddrPort
	Subscription
	Classification Classification
	State          SessionState
	Ending         Ending
	Reason         TerminateReason // once Ending is set
	Account
}

// A SessionState is a session's phase on the server.
type SessionState uint8

// The phases of a session.
const (
	SessionHolding     SessionState = iota // accepted; data waits for T2
	SessionStreaming                       // data flows
	SessionTerminating                     // Server Terminate awaits an answer
	SessionEnded
)

func (s SessionState) String() string {
	return name(int(s), "holding", "streaming", "terminating", "ended")
}
