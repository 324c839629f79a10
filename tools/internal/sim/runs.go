package sim

import (
	"context"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
)

// RunSeeds plays a scenario with runs seeds from its own upward, on every
// core. If ctx ends, it returns the runs that were begun.
func RunSeeds(ctx context.Context, s Scenario, runs int) []Report {
	reports := make([]Report, runs)
	var taken atomic.Int64
	var wg sync.WaitGroup
	for range runtime.GOMAXPROCS(0) {
		wg.Go(func() {
			for ctx.Err() == nil {
				i := taken.Add(1) - 1
				if i >= int64(runs) {
					return
				}
				run := s
				run.Seed += uint64(i)
				reports[i] = Run(run)
			}
		})
	}
	wg.Wait()
	return reports[:min(int(taken.Load()), runs)]
}

// A Summary is the outcome of several runs.
type Summary struct {
	Runs      int `json:"runs"`
	Converged int `json:"converged"`
	// Fits says that every run converged, and that the mean load is below 1 with no radio overflowing.
	Fits bool `json:"fits"`

	MedianConvergenceSeconds float64 `json:"median_convergence_seconds"`
	WorstConvergenceSeconds  float64 `json:"worst_convergence_seconds"`
	MeanLoad                 float64 `json:"mean_load"`
	WorstLoad                float64 `json:"worst_load"`
	LongestWaitSeconds       float64 `json:"longest_wait_seconds"`
	RadioOverflows           int     `json:"radio_overflows"`
	LostForGood              int     `json:"lost_for_good"`
	Owed                     int     `json:"owed"`
	SRSViolations            int     `json:"srs_violations"`
	Problems                 int     `json:"problems"`
}

// Summarize adds up reports.
func Summarize(reports []Report) Summary {
	s := Summary{Runs: len(reports)}
	var times []float64
	for _, r := range reports {
		if r.Converged {
			times = append(times, r.ConvergenceSeconds)
		}
		s.MeanLoad += r.Load / float64(len(reports))
		s.WorstLoad, s.LongestWaitSeconds = max(s.WorstLoad, r.Load), max(s.LongestWaitSeconds, r.LongestWaitSeconds)
		s.RadioOverflows += r.RadioOverflows
		s.LostForGood += r.LostForGood
		s.Owed += r.Owed
		s.SRSViolations += r.SRSViolations
		s.Problems += r.Problems
	}
	if s.Converged = len(times); s.Converged > 0 {
		slices.Sort(times)
		s.MedianConvergenceSeconds, s.WorstConvergenceSeconds = times[len(times)/2], times[len(times)-1]
	}
	s.Fits = s.Converged == s.Runs && s.MeanLoad < 1 && s.RadioOverflows == 0
	return s
}
