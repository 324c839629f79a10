package irig168

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/fieldgate/fieldgate/drivers/udp"
	"github.com/fieldgate/fieldgate/stack/geo"
	"github.com/fieldgate/fieldgate/stack/irig168"
)

// maxTracks is how many pushed tracks a mission remembers. More are served all the same.
const maxTracks = 4096

// Reasons why pushed data is not sent. Package stack/irig168 has those that concern the data itself.
var (
	ErrNotPushed  = errors.New(`the mission's source is not "push"`)
	ErrDataType   = errors.New("a TSPI mission takes samples, and the others take data")
	ErrTrack      = errors.New("a mission with many_tracks needs a track ID that PVL can carry, and others take none")
	ErrNotServing = errors.New("the IRIG 168 server is not running")
	ErrNotRunning = errors.New("the mission is not running")
)

// A MissionState decides what a mission's subscribers get.
type MissionState string

// The states of a mission.
const (
	MissionWaiting  MissionState = "waiting"  // keep-alives: not yet started
	MissionRunning  MissionState = "running"  // data
	MissionPaused   MissionState = "paused"   // keep-alives: temporarily not available
	MissionFaulty   MissionState = "faulty"   // keep-alives: malfunction
	MissionComplete MissionState = "complete" // sessions are terminated, and new ones refused
)

// A Mission is one source of one data type that subscribers can ask for.
type Mission struct {
	service        *Service
	id, source     string
	dataType       irig168.DataType
	formats        []irig168.Format
	offer          string // the type and formats in words, for a Reject
	classification irig168.Classification
	frame          geo.Frame
	manyTracks     bool
	tracks         []string    // those of a track file
	player         player      // set for a source that follows the clock
	relay          *udp.Config // set for a UDP source

	// Guarded by service.mu.
	state     MissionState
	fault     error                // of the relay's socket
	heard     map[string]time.Time // when each track last had data
	sessions  int
	streaming bool // one of the sessions has got past T2
	published uint64
}

// Classification returns the marking of all that the mission sends.
func (m *Mission) Classification() irig168.Classification { return m.classification }

// Frame returns the coordinate system of a TSPI mission's samples.
func (m *Mission) Frame() geo.Frame { return m.frame }

// Pushed reports whether the mission takes its data from PushSample or PushData.
func (m *Mission) Pushed() bool { return m.source == sourcePush }

// ManyTracks reports whether each subscriber picks one track by the TrackID parameter.
func (m *Mission) ManyTracks() bool { return m.manyTracks }

// PushSample sends a sample, given in the mission's frame, to the subscribers of track.
// track is "" unless the mission has many. It does not wait for the network.
func (m *Mission) PushSample(track string, sample irig168.Sample) error {
	switch {
	case !m.Pushed():
		return ErrNotPushed
	case m.dataType != irig168.DataTSPI:
		return ErrDataType
	case m.manyTracks == (track == "") || irig168.CheckText(track) != nil:
		return ErrTrack
	}
	m.service.mu.Lock()
	defer m.service.mu.Unlock()
	return m.publishSample(time.Now(), track, sample)
}

// PushData sends an opaque payload, of at most irig168.MaxPayload bytes, to the subscribers.
// It neither keeps payload nor waits for the network.
func (m *Mission) PushData(payload []byte) error {
	switch {
	case !m.Pushed():
		return ErrNotPushed
	case m.dataType == irig168.DataTSPI:
		return ErrDataType
	}
	return m.pushData(payload)
}

func (m *Mission) pushData(payload []byte) error {
	m.service.mu.Lock()
	defer m.service.mu.Unlock()
	return m.publishData(time.Now(), payload)
}

// SetState changes what subscribers get. A replay keeps time while it is paused
// or faulty, and begins anew after it was waiting or complete.
func (m *Mission) SetState(state MissionState) error {
	states := []MissionState{MissionWaiting, MissionRunning, MissionPaused, MissionFaulty, MissionComplete}
	if !slices.Contains(states, state) {
		return fmt.Errorf("%.40q is not a mission state: use one of %v", state, states)
	}
	m.service.mu.Lock()
	defer m.service.mu.Unlock()
	m.state = state
	if v := m.service.server; v != nil {
		if state == MissionComplete {
			m.endSessions(time.Now(), true)
		}
		v.wake()
	}
	return nil
}

// endSessions tells subscribers that the mission is complete. Unless it is for good,
// those that still wait for T2 stay, to get the next replay.
func (m *Mission) endSessions(now time.Time, forGood bool) {
	m.streaming = false
	clear(m.heard)
	m.service.server.engine.Terminate(now, irig168.TerminateMissionComplete, func(x irig168.Session) bool {
		return x.Mission == m.id && x.DataType == m.dataType && (forGood || x.State == irig168.SessionStreaming)
	})
}

func (m *Mission) publishSample(now time.Time, track string, sample irig168.Sample) error {
	if err := m.ready(); err != nil {
		return err
	}
	_, err := m.service.server.engine.PublishSample(now, m.id, track, sample)
	return m.record(now, track, err)
}

func (m *Mission) publishData(now time.Time, payload []byte) error {
	if err := m.ready(); err != nil {
		return err
	}
	_, err := m.service.server.engine.Publish(now, m.id, m.dataType, payload)
	return m.record(now, "", err)
}

func (m *Mission) ready() error {
	switch {
	case m.service.server == nil:
		return ErrNotServing
	case m.state != MissionRunning:
		return ErrNotRunning
	}
	return nil
}

// record notes that track had data, unless publishing it failed with err.
func (m *Mission) record(now time.Time, track string, err error) error {
	if m.service.server.flush(now); err != nil {
		return err
	}
	if _, known := m.heard[track]; !known && len(m.heard) == maxTracks {
		oldest, at := "", now
		for id, t := range m.heard {
			if !t.After(at) {
				oldest, at = id, t
			}
		}
		delete(m.heard, oldest)
	}
	m.heard[track] = now
	m.published++
	return nil
}

// whyNoData gives a Keep-Alive its reason. A running source that has missed three
// in a row is no longer just late.
func (m *Mission) whyNoData(now time.Time, track string) irig168.NoDataReason {
	last, started := m.heard[track]
	switch {
	case m.state == MissionFaulty || m.fault != nil:
		return irig168.NoDataMalfunction
	case m.state == MissionPaused:
		return irig168.NoDataPaused
	case m.state == MissionWaiting || !started:
		return irig168.NoDataNotStarted
	case now.Sub(last) >= 3*m.service.protocol.Timers.T3:
		return irig168.NoDataPaused
	}
	return irig168.NoDataLate
}
