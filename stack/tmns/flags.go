package tmns

import (
	"fmt"
	"strings"
)

// Flags are a message's MessageFlags.
type Flags uint16

// The flags. The three fragment values share the bits of FragmentMask.
const (
	FlagEndOfData       Flags = 0x0001
	FlagSourceError     Flags = 0x0002 // DataSourceHealthFlag
	FlagTimeNotLocked   Flags = 0x0004 // DataSourceTimeLockFlag
	FlagSimulated       Flags = 0x0008 // DataSourceAcquiredDataFlag
	FlagPlayback        Flags = 0x0040
	FlagStandardHeaders Flags = 0x0080 // every package starts with the standard header

	FragmentMask   Flags = 0x0030
	FragmentFirst  Flags = 0x0010
	FragmentMiddle Flags = 0x0020
	FragmentLast   Flags = 0x0030

	// SourceFlags describe where data came from. A message built from others
	// carries each one that any of them had (26.5.4).
	SourceFlags = FlagSourceError | FlagTimeNotLocked | FlagSimulated
)

// Fragment returns FragmentFirst, FragmentMiddle or FragmentLast, or 0 for a
// whole message.
func (f Flags) Fragment() Flags { return f & FragmentMask }

// String names the flags that are set, such as "time-not-locked,playback".
func (f Flags) String() string {
	var names []string
	for _, flag := range [...]struct {
		mask, value Flags
		name        string
	}{
		{FlagEndOfData, FlagEndOfData, "end-of-data"},
		{FlagSourceError, FlagSourceError, "source-error"},
		{FlagTimeNotLocked, FlagTimeNotLocked, "time-not-locked"},
		{FlagSimulated, FlagSimulated, "simulated"},
		{FragmentMask, FragmentFirst, "first-fragment"},
		{FragmentMask, FragmentMiddle, "middle-fragment"},
		{FragmentMask, FragmentLast, "last-fragment"},
		{FlagPlayback, FlagPlayback, "playback"},
		{FlagStandardHeaders, FlagStandardHeaders, "standard-headers"},
	} {
		if f&flag.mask == flag.value {
			names = append(names, flag.name)
		}
	}
	if reserved := uint16(f &^ 0xff); reserved != 0 {
		names = append(names, fmt.Sprintf("%#04x", reserved))
	}
	if names == nil {
		return "none"
	}
	return strings.Join(names, ",")
}
