package tmns

import (
	"errors"
	"math"
	"time"
)

// ErrTimeOrder reports a package older than one already packed. It would break
// the rule that a message is no earlier than the data before it (26.5.2).
var ErrTimeOrder = errors.New("tmns: package is older than the one before it")

// A Packer gathers packages into the messages of one MDID, and ends a message
// at its maximum size or maximum delay, whichever comes first (26.5).
//
// Its messages have no sequence number yet: a number goes to each datagram,
// after fragmentation.
type Packer struct {
	MDID uint32
	// MaxSize is the most bytes in a message, header included. A package too
	// large for it travels alone.
	MaxSize int
	// MaxDelay is the longest that a package waits for company.
	MaxDelay time.Duration
	// Emit receives each finished message, which is valid until it returns.
	Emit func(*Message)

	open     Message
	deadline time.Duration
	latest   Time
}

// Add packs a copy of pkg, whose data was acquired at the given time; that
// replaces its TimeDelta. Of flags, the SourceFlags pass to the message.
// The caller's monotonic clock reads now.
func (p *Packer) Add(now time.Duration, at Time, flags Flags, pkg Package) error {
	switch {
	case len(pkg.Data) > MaxPackageData:
		return ErrLongPackage
	case at < 0 || at > MaxTime:
		return ErrTime
	case at < p.latest:
		return ErrTimeOrder
	}
	m := &p.open
	if m.Len()+padded(pkg.Len()) > p.MaxSize || at-m.Time > math.MaxUint32 {
		p.Flush()
	}
	if len(m.Payload) == 0 {
		m.MDID, m.Time, m.Flags, p.deadline = p.MDID, at, FlagStandardHeaders, now+p.MaxDelay
	}
	m.Flags |= flags & SourceFlags
	pkg.TimeDelta, p.latest = uint32(at-m.Time), at
	m.Payload, _ = pkg.Append(m.Payload) // its length was checked above
	if m.Len()+PackageHeaderSize > p.MaxSize || now >= p.deadline {
		p.Flush()
	}
	return nil
}

// Tick emits the open message if it is due. If one still waits, Tick returns
// when to call again.
func (p *Packer) Tick(now time.Duration) (next time.Duration, waiting bool) {
	if now >= p.deadline {
		p.Flush()
	}
	return p.deadline, len(p.open.Payload) > 0
}

// Flush emits the open message, if there is one.
func (p *Packer) Flush() {
	if len(p.open.Payload) > 0 {
		p.Emit(&p.open)
		p.open.Payload = p.open.Payload[:0]
	}
}

// Latest returns the time of the newest package, before which Add accepts none.
func (p *Packer) Latest() Time { return p.latest }

// Reset flushes, and forgets the latest time, as for a new sequence.
func (p *Packer) Reset() {
	p.Flush()
	p.latest = 0
}
