package jdss

import (
	"time"

	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/jdssiem"
	"github.com/fieldgate/fieldgate/stack/nffi"
)

// A Mode says which versions of the data model a gateway speaks (A.5).
type Mode string

// The modes. Each stack of a gateway is known by its NFFI message type.
const (
	Only11      Mode = "1.1"  // BACK020
	Exclusive12 Mode = "1.2"  // BACK010
	Dual        Mode = "dual" // BACK030: both stacks, each on its own group
)

// Stacks returns the message types that the mode sends and takes.
func (m Mode) Stacks() []nffi.Type {
	switch m {
	case Exclusive12:
		return []nffi.Type{nffi.TypeJDSS12}
	case Dual:
		return []nffi.Type{nffi.TypeJDSS11, nffi.TypeJDSS12}
	}
	return []nffi.Type{nffi.TypeJDSS11}
}

// stackName returns the data model version of a stack.
func stackName(t nffi.Type) Mode {
	if t == nffi.TypeJDSS12 {
		return Exclusive12
	}
	return Only11
}

// dualSubsystem marks the messages of a gateway in dual mode (BAC040).
const dualSubsystem = 1

// MaxSetNumber is the highest number in Config.Sets. The numbers above are for overflow sets.
const MaxSetNumber = 99

// DefaultSets returns the sync sets of Table 5. That of Extension is our own choice.
func DefaultSets() map[jdssdm.Kind]jdssiem.SyncSet {
	workflow := jdssiem.SyncSet{Number: 1, Window: 10}
	return map[jdssdm.Kind]jdssiem.SyncSet{
		jdssdm.Identification:  {Number: 0, FullSync: true},
		jdssdm.Casevac:         workflow,
		jdssdm.Receipt:         workflow,
		jdssdm.GenInfo:         workflow,
		jdssdm.Sketch:          {Number: 2, Window: 50, FullSync: true},
		jdssdm.NBC:             {Number: 3, Window: 50, FullSync: true},
		jdssdm.ContactSighting: {Number: 4, Window: 50, FullSync: true},
		jdssdm.Overlay:         {Number: 5, Window: 50, FullSync: true},
		jdssdm.Coordination:    {Number: 6, Window: 50, FullSync: true},
		jdssdm.Extension:       {Number: 7, Window: 50},
	}
}

// Config describes one session of a gateway. Start from DefaultConfig.
type Config struct {
	// Self must have a new Session each time (H030).
	Self jdssiem.Gateway
	// Address is the NFFI source. In dual mode its subsystem is replaced.
	Address nffi.Address
	Mode    Mode
	Wire
	// Encoding is the one sent. All are received.
	Encoding nffi.Encoding
	// Effort is how hard EXI compresses.
	Effort Effort
	// Schemaless sends EXI without the grammar, for peers that are not schema aware (C.2).
	Schemaless bool
	// MTU is the most payload bytes in a datagram (PF020).
	MTU int
	// Rate is the bits a second that sending is paced to, or 0 for no pacing.
	Rate int
	// Direct is for a point-to-point stream: no fragments and no request timers (chapter 5).
	Direct bool
	Timers jdssiem.Timers
	// PresenceFresh is how long a presence report is repeated for.
	PresenceFresh time.Duration
	// Lifetime is the default object lifetime, or 0 for infinity (DOL030).
	Lifetime time.Duration
	// Sets gives the sync set of every kind but Presence. Kinds that share a
	// number must agree on its policy.
	Sets map[jdssdm.Kind]jdssiem.SyncSet
	// Seed drives the back-off and the first message identifier.
	Seed uint64
}

// DefaultConfig returns the settings of a profile. The caller adds Self and Address.
func DefaultConfig(p jdssiem.Profile) Config {
	return Config{
		Mode:          Only11,
		Wire:          Wire{ReassemblyTimeout: ReassemblyTimeout(p.Timers)},
		Encoding:      nffi.EXI,
		Effort:        AutoEffort,
		MTU:           nffi.DefaultMTU,
		Rate:          p.Rate,
		Timers:        p.Timers,
		PresenceFresh: PresenceFresh(p.Timers),
		Lifetime:      jdssdm.DefaultLifetime,
		Sets:          DefaultSets(),
	}
}

// ReassemblyTimeout returns a time-out long enough for the segments of a
// repeated reply to add up, even when ten peers are asked in turn.
func ReassemblyTimeout(t jdssiem.Timers) time.Duration {
	return max(nffi.DefaultTimeout, 10*t.Request.Interval)
}

// PresenceFresh returns the default for Config.PresenceFresh: three repeats.
func PresenceFresh(t jdssiem.Timers) time.Duration { return 3*t.Presence + t.Presence/2 }
