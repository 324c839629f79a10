package monitor

import (
	"slices"

	"github.com/fieldgate/fieldgate/stack/mib"
)

// A Filter chooses records. An empty list allows every value.
type Filter struct {
	Antennas, Devices []uint16
	DeviceNames       []string // allowed besides Devices
	Attentions        []mib.Attention
	NotObserving      bool
}

// Match reports whether the filter may allow a record, as far as its header tells.
func (f *Filter) Match(h mib.Header) bool {
	return !(f.NotObserving && h.Attention == mib.Observing) &&
		(len(f.Antennas) == 0 || slices.Contains(f.Antennas, h.Antenna)) &&
		(len(f.Devices) == 0 || len(f.DeviceNames) > 0 || slices.Contains(f.Devices, h.Device)) &&
		(len(f.Attentions) == 0 || slices.Contains(f.Attentions, h.Attention))
}

// MatchDescribed decides on a record that passed Match, once its description has been sought.
func (f *Filter) MatchDescribed(h *Heard) bool {
	return len(f.DeviceNames) == 0 || slices.Contains(f.Devices, h.Device) || slices.Contains(f.DeviceNames, h.Description.DeviceName())
}
