// Package tap copies the packets that cross a network interface. It sends
// nothing, and does not make the interface promiscuous.
package tap

import "time"

// MaxPacket is the most bytes of a packet that are copied.
const MaxPacket = 1<<16 + 64

// Config says what to copy.
type Config struct {
	Interface string
	// Port keeps only IPv4 packets from or to this UDP or TCP port, and later fragments, which name none.
	Port uint16
}

// A Packet is one packet, in either direction.
type Packet struct {
	Time     time.Time `json:"time"`
	Length   int       `json:"length"` // on the wire
	Data     []byte    `json:"data"`
	Outgoing bool      `json:"outgoing,omitempty"`
	// Ethernet says that Data begins with an Ethernet header. Otherwise it begins with IP.
	Ethernet bool `json:"ethernet"`
	// Dropped counts the packets so far that came faster than they were read.
	Dropped uint32 `json:"dropped,omitempty"`
}
