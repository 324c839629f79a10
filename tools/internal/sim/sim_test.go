package sim

import (
	"flag"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/stack/jdssiem"
)

var seeds = flag.Int("seeds", 3, "runs of each profile")

func TestEveryProfileConvergesAt30PercentLoss(t *testing.T) {
	for _, p := range jdssiem.Profiles() {
		s := Default(p)
		s.Loss = 0.3
		r := Summarize(RunSeeds(t.Context(), s, *seeds))
		t.Logf("%-12s converged %d/%d, median %.0f s, worst %.0f s, load %.0f%%, fits %t, lost %d/%d",
			p.Name, r.Converged, r.Runs, r.MedianConvergenceSeconds, r.WorstConvergenceSeconds, 100*r.MeanLoad, r.Fits, r.LostForGood, r.Owed)
		if r.Converged != *seeds || r.SRSViolations > 0 || r.Problems > 0 {
			t.Errorf("%s: %+v", p.Name, r)
		}
	}
}

func rough() Scenario {
	s := Default(jdssiem.Profiles()[2])
	s.Loss, s.Burst, s.Every, s.Partition, s.Restarts, s.Late = 0.3, 4, 20*time.Second, 3*time.Minute, 3, 1
	return s
}

func TestTheNetConvergesAfterBurstsPartitionsRestartsAndLateJoiners(t *testing.T) {
	for _, r := range RunSeeds(t.Context(), rough(), *seeds) {
		if !r.Converged || r.SRSViolations > 0 || r.Problems > 0 || r.Repaired == 0 {
			t.Errorf("%+v", r)
		}
	}
}

func TestASeedAlwaysGivesTheSameRun(t *testing.T) {
	if a, b := Run(rough()), Run(rough()); a != b {
		t.Errorf("%+v\n%+v", a, b)
	}
}

func TestANetThatCannotRepairIsReported(t *testing.T) {
	s := rough()
	s.Patience, s.Gateway.Timers.Request.MinGap = 10*time.Minute, time.Hour
	if r := Run(s); r.Converged || r.LostForGood == 0 {
		t.Errorf("%+v", r)
	}
}

func TestAnOverloadedChannelIsReported(t *testing.T) {
	s := Default(jdssiem.Profiles()[4])
	s.Gateway.Rate, s.Traffic = 1200, 2*time.Minute
	if r := Summarize([]Report{Run(s)}); r.Fits || r.MeanLoad < 1 {
		t.Errorf("%+v", r)
	}
}

func TestTheMonitorSeesABrokenLimit(t *testing.T) {
	m := monitor{limit: jdssiem.Limit{Interval: 60, Max: 2, MinGap: 10}}
	for i, step := range []struct {
		at   time.Duration
		want int
	}{{0, 0}, {10, 0}, {59, 1}, {70, 0}, {200, 0}, {209, 1}} {
		if got := m.observe(step.at, uint64(i+1)); got != step.want {
			t.Errorf("at %d: %d violations", step.at, got)
		}
	}
}

func TestTheChannelHasItsLossAndBurstLength(t *testing.T) {
	const draws = 200000
	c := channel{world: &world{Scenario: Scenario{Loss: 0.3, Burst: 5}, random: rand.New(rand.NewPCG(1, 1))}}
	var r radio
	var lost, bursts float64
	for range draws {
		if was := r.fading; c.loses(&r) {
			if lost++; !was {
				bursts++
			}
		}
	}
	if math.Abs(lost/draws-0.3) > 0.01 || math.Abs(lost/bursts-5) > 0.2 {
		t.Errorf("loss %.3f, in bursts of %.2f", lost/draws, lost/bursts)
	}
}
