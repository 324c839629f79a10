// Package fanout is a UDP server socket on which one slow peer cannot hold up the others.
//
// Batches are fast, but need one socket for all peers. A datagram that waits for a slow link,
// or for ARP, counts against its socket's send queue, so one such peer can fill it. On Linux,
// batches therefore go through a trunk socket, and each peer also has a lane: a connected
// socket on the same port, with a queue of its own. What the trunk will not take goes at once
// by the lanes, where only the slow peer's fills. A lane also learns when its peer's port has
// closed. Every peer is answered from the address that it called.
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

// Failed is told of a datagram that could not be sent. It must not call the Socket.
type Failed func(lane uint8, to netip.AddrPort, err error)
