package mib

import (
	"strconv"
	"strings"
)

// Attention says whom a record is for. Undefined values are kept as they are.
type Attention uint8

// The defined values of Attention.
const (
	Screen Attention = iota
	Archive
	Observing
)

var attentionNames = [...]string{Screen: "screen", Archive: "archive", Observing: "observing"}

// String returns "screen", "archive", "observing", or the number.
func (a Attention) String() string {
	if a <= Observing {
		return attentionNames[a]
	}
	return strconv.Itoa(int(a))
}

// ParseAttention is the inverse of [Attention.String].
func ParseAttention(s string) (Attention, bool) {
	for a, name := range attentionNames {
		if s == name {
			return Attention(a), true
		}
	}
	n, err := strconv.ParseUint(s, 10, 8)
	return Attention(n), err == nil
}

// Status is a point's warning bits. The specification defines only zero, for
// no warnings; the named bits are Fieldgate's.
type Status uint8

// The bits of a Status.
const (
	StatusLow     Status = 1 << iota // below the lower alarm limit
	StatusHigh                       // above the upper alarm limit
	StatusFailed                     // the source could not be read
	StatusSlow                       // the source missed this tick; the value is an earlier one
	StatusStale                      // nothing was pushed lately; the value is an earlier one
	StatusClipped                    // the reading did not fit the point's type or size
	StatusEmpty                      // there has been no reading; the value is a placeholder
)

var statusNames = [8]string{"low", "high", "failed", "slow", "stale", "clipped", "empty", "bit7"}

// Current reports whether the value was measured at the record's time.
func (s Status) Current() bool {
	return s&(StatusFailed|StatusSlow|StatusStale|StatusEmpty) == 0
}

// String returns "ok", or the names of the set bits joined by "+".
func (s Status) String() string {
	if s == 0 {
		return "ok"
	}
	names := make([]string, 0, len(statusNames))
	for bit, name := range statusNames {
		if s&(1<<bit) != 0 {
			names = append(names, name)
		}
	}
	return strings.Join(names, "+")
}
