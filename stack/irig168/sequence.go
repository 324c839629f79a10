package irig168

import "time"

// A sequencer tells new PDUs from late ones, and counts those that never came (chapter 5).
//
// Eight bits cannot order PDUs more than 127 apart, so the header's time decides,
// and the sequence number orders only those stamped in the same millisecond.
type sequencer struct {
	started bool
	last    uint8
	at      time.Duration // the header's time of last, unwrapped
	spacing time.Duration // the usual time from one PDU to the next
	behind  uint8         // PDUs in a row that follow last by number, yet bear an earlier time
}

// setBackRun is how many such PDUs show that the sender's clock was set back. Late ones
// look like that only if they come in order, a whole turn late, with nothing new between.
const setBackRun = 4

// admit reports whether a PDU is newer than all before it, and how many were skipped.
func (s *sequencer) admit(sequence uint8, at time.Duration) (skipped uint64, ok bool) {
	if s.started {
		step, gap := sequence-s.last, at-s.at
		if gap < 0 && !s.setBack(step) || gap == 0 && (step == 0 || step > 127) {
			return 0, false
		}
		if skipped = uint64(step - 1); skipped > 0 {
			skipped += s.wholeTurns(skipped+1, gap)
		} else {
			s.learn(gap)
		}
	}
	s.started, s.last, s.at, s.behind = true, sequence, at, 0
	return skipped, true
}

// setBack notes a PDU with an earlier time than last, and reports whether it completes a run.
func (s *sequencer) setBack(step uint8) bool {
	if step == s.behind+1 {
		s.behind++
	} else if step != s.behind { // a repeat does not break the run
		s.behind = 0
	}
	return s.behind == setBackRun
}

// learn follows the spacing down quickly and up slowly, so that a pause barely moves it.
func (s *sequencer) learn(gap time.Duration) {
	if s.spacing == 0 || gap > 0 && gap < s.spacing/4 {
		s.spacing = gap
		return
	}
	s.spacing += (min(gap, 4*s.spacing+time.Millisecond) - s.spacing) / 32
}

// wholeTurns returns the multiple of 256 that an outage hid, if the gap fits the
// stream's rate closely enough to tell.
func (s *sequencer) wholeTurns(step uint64, gap time.Duration) uint64 {
	if s.spacing <= 0 {
		return 0
	}
	hidden := int64(gap/s.spacing) - int64(step)
	turns := (hidden + 128) / 256 * 256
	if turns <= 0 || max(hidden-turns, turns-hidden) > 32 {
		return 0
	}
	return uint64(turns)
}
