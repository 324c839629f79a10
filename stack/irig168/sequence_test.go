package irig168

import (
	"testing"
	"time"
)

func TestOutageIsCountedAndWhatFollowsIsNotLate(t *testing.T) {
	for _, outage := range []int{1, 127, 128, 129, 200, 255, 257, 300, 511, 1000} {
		var s sequencer
		s.admit(0, 0) // the Accept, long before the data
		at := func(n int) time.Duration { return 5*sec + time.Duration(n*10+n%3)*ms }
		for n := 1; n <= 250; n++ {
			s.admit(uint8(n), at(n))
		}
		next := 251 + outage
		if skipped, ok := s.admit(uint8(next), at(next)); !ok || skipped != uint64(outage) {
			t.Errorf("outage of %d: admitted %v, skipped %d", outage, ok, skipped)
		}
	}
}

func TestAPauseIsNotALoss(t *testing.T) {
	var s sequencer
	for n := range 100 {
		s.admit(uint8(n), time.Duration(n)*10*ms)
	}
	if skipped, ok := s.admit(100, (100+256)*10*ms); !ok || skipped != 0 {
		t.Errorf("admitted %v, skipped %d", ok, skipped)
	}
}

func TestAServerWhoseClockIsSetBackIsFollowed(t *testing.T) {
	var s sequencer
	var admitted, skipped uint64
	for n := range 600 {
		at := 2*time.Hour + time.Duration(n)*10*ms
		if n >= 254 {
			at -= time.Hour
		}
		if missing, ok := s.admit(uint8(n), at); ok {
			admitted, skipped = admitted+1, skipped+missing
		}
	}
	if admitted != 597 || skipped != 3 {
		t.Errorf("admitted %d, skipped %d", admitted, skipped)
	}
}

func TestStragglersAWholeTurnLateStayLate(t *testing.T) {
	var s sequencer
	for n := range 600 {
		s.admit(uint8(n), time.Duration(n)*10*ms)
		if late := n - 255; late >= 0 {
			if _, ok := s.admit(uint8(late), time.Duration(late)*10*ms); ok {
				t.Fatalf("admitted %d after %d", late, n)
			}
		}
	}
}
