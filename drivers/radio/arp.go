package radio

import (
	"bytes"
	"net/netip"
)

// An ARP request or reply for IPv4 over Ethernet, with the Ethernet header:
//
//	0 destination MAC, 6 source MAC, 12 type, 14 fixed fields, 20 operation,
//	22 sender MAC, 28 sender address, 32 target MAC, 38 target address
const (
	arpSize  = 42
	arpFixed = "\x08\x06\x00\x01\x08\x00\x06\x04"
	// minFrame is the shortest Ethernet frame. An RNDIS interface refuses a raw one that is not padded to it.
	minFrame = 60
)

// arpRequest returns a broadcast request. From 0.0.0.0 it is a probe of RFC 5227, and
// from the target itself an announcement.
func arpRequest(mac []byte, sender, target netip.Addr) []byte {
	return bytes.Join([][]byte{
		[]byte("\xff\xff\xff\xff\xff\xff"), mac, []byte(arpFixed + "\x00\x01"),
		mac, sender.AsSlice(), make([]byte, 6), target.AsSlice(), make([]byte, minFrame-arpSize),
	}, nil)
}

// rival returns the MAC of the frame's sender if that is another host using addr. Until addr is
// claimed, a host that is probing for it counts too, if its MAC is lower: one of the two must win.
func rival(frame, mac []byte, addr netip.Addr, claimed bool) []byte {
	if len(frame) < arpSize || string(frame[12:20]) != arpFixed {
		return nil
	}
	from, sender, target := frame[22:28], netip.AddrFrom4([4]byte(frame[28:])), netip.AddrFrom4([4]byte(frame[38:]))
	order := bytes.Compare(from, mac)
	if order != 0 && sender == addr || order < 0 && !claimed && sender.IsUnspecified() && target == addr {
		return from
	}
	return nil
}
