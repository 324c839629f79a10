package sim

import (
	"container/heap"
	"math/rand/v2"
	"time"

	"github.com/fieldgate/fieldgate/stack/jdss"
)

// epoch is the virtual wall clock's start.
var epoch = time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)

// A world is one run in progress.
type world struct {
	Scenario
	report  Report
	random  *rand.Rand
	now     time.Duration
	events  events
	planned uint64
	nodes   []*node
	channel channel
}

type event struct {
	at    time.Duration
	order uint64 // breaks ties, so that a run repeats exactly
	do    func()
}

type events []event

func (q events) Len() int      { return len(q) }
func (q events) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q events) Less(i, j int) bool {
	return q[i].at < q[j].at || q[i].at == q[j].at && q[i].order < q[j].order
}
func (q *events) Push(e any) { *q = append(*q, e.(event)) }
func (q *events) Pop() any {
	e := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return e
}

func (w *world) at(t time.Duration, do func()) {
	w.planned++
	heap.Push(&w.events, event{max(t, w.now), w.planned, do})
}

func (w *world) time() jdss.Time { return jdss.Time{Mono: w.now, Wall: epoch.Add(w.now)} }

func (w *world) within(d time.Duration) time.Duration {
	return time.Duration(w.random.Float64() * float64(d))
}

func (w *world) runUntil(t time.Duration) {
	for len(w.events) > 0 && w.events[0].at <= t {
		e := heap.Pop(&w.events).(event)
		w.now = e.at
		e.do()
	}
	w.now = t
}

// Run plays a scenario that has passed Check.
func Run(s Scenario) Report {
	// An object's default lifetime would end it in the picture whether or not the net is in sync.
	s.Gateway.Lifetime = 0
	s.Gateway.Mode, s.Gateway.Direct = jdss.Only11, false // one stack on one channel
	w := &world{Scenario: s, report: Report{Seed: s.Seed}, random: rand.New(rand.NewPCG(s.Seed, 4677))}
	w.channel.world = w
	for i := range s.Gateways {
		n := newNode(w, i)
		w.nodes = append(w.nodes, n)
		start := w.within(min(s.Gateway.Timers.Presence, s.Traffic/2))
		if i >= s.Gateways-s.Late {
			start = s.Traffic / 2
		}
		w.at(start, n.deploy)
	}
	for range s.Restarts {
		w.at(w.within(s.Traffic), w.nodes[w.random.IntN(s.Gateways)].cutPower)
	}
	w.runUntil(s.Traffic)
	w.report.Load = w.channel.asked.Seconds() / s.Traffic.Seconds()
	w.settle()
	return w.report
}

// settle runs until the pictures agree and nothing more can be repaired, or patience ends.
func (w *world) settle() {
	const step = time.Second
	for deadline := w.Traffic + w.Patience; w.now <= deadline; w.runUntil(w.now + step) {
		if !w.channel.delivered && w.now > w.Traffic {
			continue // nothing can have changed
		}
		w.channel.delivered = false
		inSync, agree := w.inSync()
		if agree && !w.report.Converged {
			w.report.ConvergenceSeconds = (w.now - w.Traffic).Seconds()
		}
		if w.report.Converged = agree; agree && inSync {
			break
		}
	}
	for _, n := range w.nodes {
		n.account()
		for _, other := range w.nodes {
			for _, id := range other.unsynced {
				if other != n {
					w.report.Owed++
					if !n.got[id] {
						w.report.LostForGood++
					}
				}
			}
		}
	}
}
