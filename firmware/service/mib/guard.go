package mib

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"
	"net"
	"net/netip"
	"slices"
	"time"
)

// tokenEpoch is how often tokens change. The one before is still accepted.
const tokenEpoch = time.Minute

// tokens lets a client prove that it hears what is sent to its address, with
// nothing stored for each client. Times are since the service was made.
type tokens struct{ secret [32]byte }

func newTokens() (t tokens) {
	rand.Read(t.secret[:])
	return t
}

func (t *tokens) issue(to netip.AddrPort, now time.Duration) int64 {
	var room [64]byte
	ip := to.Addr().As16()
	in := append(append(room[:0], t.secret[:]...), ip[:]...)
	in = binary.BigEndian.AppendUint16(in, to.Port())
	in = binary.BigEndian.AppendUint64(in, uint64(now/tokenEpoch))
	sum := sha256.Sum256(in)
	return int64(binary.BigEndian.Uint64(sum[:]))
}

func (t *tokens) valid(token int64, from netip.AddrPort, now time.Duration) bool {
	return token == t.issue(from, now) || token == t.issue(from, now-tokenEpoch)
}

// A limiter allows each address a rate of events, and a second's worth at once.
// Addresses share its slots, so it needs no memory for each.
type limiter struct {
	perSecond time.Duration
	due       [64]time.Duration // when each slot's bucket is full again
}

func (l *limiter) allow(from netip.Addr, now time.Duration) bool {
	ip := from.As16()
	due := &l.due[binary.BigEndian.Uint32(ip[12:])%61]
	if *due-now >= time.Second {
		return false
	}
	*due = max(*due, now) + time.Second/l.perSecond
	return true
}

// ownAddresses tells a request sent to this node from one sent to a whole
// network, which every board there would answer.
type ownAddresses struct {
	known   []netip.Addr
	expires time.Duration
}

func (o *ownAddresses) has(dst netip.Addr, now time.Duration) bool {
	switch {
	case !dst.IsValid(): // the system does not say
		return true
	case dst.IsLoopback():
		return dst != netip.AddrFrom4([4]byte{127, 255, 255, 255})
	case !slices.Contains(o.known, dst) && now >= o.expires:
		o.known, o.expires = o.known[:0], now+time.Second
		addrs, _ := net.InterfaceAddrs() // with none, nothing is answered
		for _, a := range addrs {
			if prefix, err := netip.ParsePrefix(a.String()); err == nil {
				o.known = append(o.known, prefix.Addr())
			}
		}
	}
	return slices.Contains(o.known, dst)
}
