package jdssiem

// none stands for an SPN that is not known yet.
const none = -1

// A setState is what we know of one sync set of a peer (4.2.1.1). The
// standard's MissingSPNs and FullSyncSPN both follow from the SPNs received.
type setState struct {
	number    uint32
	fullSync  bool
	hasWindow bool
	current   int64
	trailing  int64
	received  spans // a full sync reply counts as every SPN up to its own
	lastReply int64 // the SPN of the newest full sync reply
}

// newSetState takes the policy from the first meta-data, and keeps it (SMD045).
func newSetState(info SetInfo) *setState {
	return &setState{number: info.Set, fullSync: info.FullSync, hasWindow: info.HasWindow, current: none, lastReply: none}
}

// note applies SMD030 and SMD040, and reports whether the current SPN skipped any.
func (s *setState) note(info SetInfo) (skipped bool) {
	skipped = int64(info.SPN) > s.current+1
	s.current = max(s.current, int64(info.SPN))
	if info.HasWindow {
		s.trailing = max(s.trailing, min(int64(info.TrailingEdge), s.current+1))
	}
	return skipped
}

// window returns the SPNs that can be asked for one by one.
func (s *setState) window() span {
	if !s.hasWindow {
		return span{s.current + 1, s.current}
	}
	return span{s.trailing, s.current}
}

// fullSyncSPN is the end of the unbroken run from SPN 0 (SMD048).
func (s *setState) fullSyncSPN() int64 {
	if len(s.received) == 0 || s.received[0].first != 0 {
		return none
	}
	return s.received[0].last
}

// needsFull reports whether something is missing below the repair window (SMD060).
func (s *setState) needsFull() bool { return s.fullSync && s.fullSyncSPN()+1 < s.window().first }

func (s *setState) inSync() bool { return !s.needsFull() && s.received.lacking(s.window()) == 0 }

// missing returns the lowest MaxWindow of the SPNs that the window can still supply.
func (s *setState) missing() (spns []uint32) {
	for gap := range s.received.gaps(s.window()) {
		for spn := gap.first; spn <= gap.last && len(spns) < MaxWindow; spn++ {
			spns = append(spns, uint32(spn))
		}
	}
	return spns
}

// request returns what to ask for in a set that is out of sync (SMD050, SMD060).
func (s *setState) request() Request {
	if s.needsFull() || s.fullSync && s.received.lacking(s.window()) > MaxWindow {
		return Request{Set: s.number, Full: true}
	}
	return Request{Set: s.number, SPNs: s.missing()}
}

// SetState is a snapshot of one sync set of a peer, in the terms of Annex E.
type SetState struct {
	Set          uint32   `json:"sync_set"`
	FullSync     bool     `json:"full_sync_supported"`
	FullSyncSPN  *uint32  `json:"full_sync_spn"` // nil is the standard's NULL
	CurrentSPN   uint32   `json:"current_spn"`
	TrailingEdge *uint32  `json:"trailing_edge_spn"` // nil with no repair window
	Missing      []uint32 `json:"missing_spns"`      // at most MaxWindow
	NeedsFull    bool     `json:"needs_full_sync"`
}

func (s *setState) snapshot() SetState {
	out := SetState{Set: s.number, FullSync: s.fullSync, CurrentSPN: uint32(s.current), Missing: append([]uint32{}, s.missing()...), NeedsFull: s.needsFull()}
	if spn := s.fullSyncSPN(); s.fullSync && spn != none {
		out.FullSyncSPN = new(uint32(spn))
	}
	if s.hasWindow {
		out.TrailingEdge = new(uint32(s.trailing))
	}
	return out
}
