package irig168

import (
	"net/netip"
	"time"

	"github.com/fieldgate/fieldgate/firmware/service/irig168/trackfile"
	"github.com/fieldgate/fieldgate/stack/irig168"
)

// A player is a source that follows the clock. It runs in the server's loop.
type player interface {
	// play publishes what is due, and returns when it is next due, or zero if it is idle.
	play(m *Mission, now time.Time) time.Time
}

// A pattern sends the quick brown fox for as long as anyone listens.
type pattern struct {
	period time.Duration
	next   time.Time
}

var fox = []byte(irig168.FoxPattern)

func (p *pattern) play(m *Mission, now time.Time) time.Time {
	if !m.streaming || m.state != MissionRunning {
		p.next = time.Time{}
	} else if !now.Before(p.next) {
		m.publishData(now, fox) // cannot fail: the mission runs, and the payload is small
		if p.next = p.next.Add(p.period); !p.next.After(now) {
			p.next = now.Add(p.period)
		}
	}
	return p.next
}

// replayBurst bounds the points sent in one step, so that catching up after a stall starves nobody.
const replayBurst = 64

// A replay sends a track file in real time, stamping each point with the moment that it is due.
type replay struct {
	file     *trackfile.File
	loop     bool
	onDemand bool // runs only for subscribers, and again for the next once it has ended

	start time.Time // zero while idle
	index int
}

func (r *replay) play(m *Mission, now time.Time) time.Time {
	if m.state == MissionWaiting || m.state == MissionComplete || r.onDemand && !m.streaming {
		r.start = time.Time{}
		return r.start
	}
	if r.start.IsZero() {
		r.start, r.index = now, 0
	}
	for range replayBurst {
		p := &r.file.Points[r.index]
		due := r.start.Add(p.At)
		if due.After(now) {
			return due
		}
		// The stamp comes from now, which follows the wall clock when that is set.
		r.publish(m, now, p, now.Add(due.Sub(now)))
		if r.index++; r.index == len(r.file.Points) && !r.rewind(m, now) {
			return time.Time{}
		}
	}
	return now
}

func (r *replay) publish(m *Mission, now time.Time, p *trackfile.Point, at time.Time) {
	sample := irig168.Sample{Time: at, Position: p.Position, Velocity: p.Velocity, Mode: p.Mode, Quality: p.Quality}
	track := r.file.Tracks[p.Track]
	err := m.publishSample(now, track, sample)
	if err == nil && !m.manyTracks && track != "" {
		err = m.publishSample(now, "", sample) // a file's only track need not be named
	}
	if err != nil && err != ErrNotRunning {
		m.service.problems.Count(m.service.env.Log, "bad_sample", netip.AddrPort{}, err)
	}
}

// rewind begins the next lap one mean step after the last point, or ends the mission.
func (r *replay) rewind(m *Mission, now time.Time) (again bool) {
	if !r.loop {
		if r.start = (time.Time{}); !r.onDemand {
			m.state = MissionComplete
		}
		m.endSessions(now, !r.onDemand)
		return false
	}
	length, step := r.file.Points[r.index-1].At, time.Second
	if length > 0 {
		step = max(length/time.Duration(max(r.index/len(r.file.Tracks)-1, 1)), time.Millisecond)
	}
	r.start, r.index = r.start.Add(length+step), 0
	return true
}
