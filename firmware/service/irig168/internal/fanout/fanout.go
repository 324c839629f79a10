// Package fanout is a UDP server socket on which one slow peer cannot hold up the others.
//
// A datagram that waits for a slow link, or for ARP, counts against its socket's send queue,
// so on a shared socket one such peer blocks them all. On Linux each peer therefore gets a
// lane: a connected socket on the server's port, with its own queue. A lane also learns when
// the peer's port has closed, and answers from the address that the peer called.
// Elsewhere all lanes share one socket.
//
// Wait and SetDeadline may run beside other calls. The caller serializes all the rest.
package fanout

import (
	"errors"
	"net/netip"
)

// MaxDatagram is the most that is read of one datagram.
const MaxDatagram = 8192

// ErrRefused reports that the port at the far end of a lane is closed.
var ErrRefused = errors.New("the peer's port is closed")

// An Arrival is a datagram, or the news that a lane's peer has gone.
type Arrival struct {
	Data    []byte // valid until the next Wait or Next
	From    netip.AddrPort
	Refused uint8 // if not 0, the lane whose peer's port is closed
}
