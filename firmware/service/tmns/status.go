package tmns

import (
	"encoding/json"
	"time"

	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/service"
	"github.com/fieldgate/fieldgate/stack/tmns"
)

// Status is the service's object in "status".
type Status struct {
	Interface  string `json:"interface,omitempty"`
	Role       string `json:"role,omitempty"`
	TimeLocked bool   `json:"time_locked"`
	// Counts and Sent sum up Streams.
	tmns.Counts
	Sent uint64 `json:"sent"`
	// SocketDrops counts datagrams that the kernel discarded at the sink's sockets.
	SocketDrops  uint64            `json:"socket_drops"`
	UnknownMDIDs []uint32          `json:"unknown_mdids"`
	Streams      []StreamStatus    `json:"streams"`
	Recorder     *RecorderStatus   `json:"recorder,omitempty"`
	RTSP         *RTSPStatus       `json:"rtsp,omitempty"`
	Problems     map[string]uint64 `json:"problems"`
}

// StreamStatus counts one MDID since the node started. The difference between
// two readings gives its rates.
type StreamStatus struct {
	MDID uint32 `json:"mdid"`
	Name string `json:"name,omitempty"`
	tmns.Counts
	Bytes     uint64 `json:"bytes"` // received
	Sent      uint64 `json:"sent"`
	SentBytes uint64 `json:"sent_bytes"`
}

// RecorderStatus describes the recording, that of earlier runs included.
type RecorderStatus struct {
	Messages        uint64  `json:"messages"`
	Bytes           int64   `json:"bytes"`
	MaxBytes        int64   `json:"max_bytes"`
	Segments        int     `json:"segments"`
	Earliest        string  `json:"earliest,omitempty"` // PTP seconds
	Latest          string  `json:"latest,omitempty"`
	SyncSeconds     float64 `json:"sync_interval_s"`
	DroppedSegments uint64  `json:"dropped_segments"`
	DamagedSegments int     `json:"damaged_segments"`
	UnrecordedBytes uint64  `json:"unrecorded_bytes"`
	Error           string  `json:"error,omitempty"`
}

// RTSPStatus describes the RTSP server.
type RTSPStatus struct {
	Address  string          `json:"address"`
	Error    string          `json:"error,omitempty"`
	Sessions []SessionStatus `json:"sessions"`
}

// SessionStatus describes an RTSP session.
type SessionStatus struct {
	Client    string `json:"client"`
	Transport string `json:"transport"`
	State     string `json:"state"` // ready, playing, paused or finished
	Range     string `json:"range,omitempty"`
	SentBytes uint64 `json:"sent_bytes"`
}

// Status returns a Status as JSON.
func (s *Service) Status() json.RawMessage { return control.JSON(s.status()) }

func (s *Service) status() Status {
	_, unlocked := s.now()
	st := Status{
		Interface: s.link, Role: s.role, TimeLocked: unlocked == 0, SocketDrops: s.sink.Dropped(), UnknownMDIDs: s.ledger.Unknown(time.Time{}),
		Streams: []StreamStatus{}, Recorder: s.recorderStatus(), RTSP: s.rtspStatus(), Problems: s.problems.Counts(),
	}
	for _, c := range s.ledger.Streams() {
		stream := StreamStatus{MDID: c.MDID, Counts: c.Counts, Bytes: c.Bytes, Sent: c.Sent, SentBytes: c.SentBytes}
		if def := s.Message(c.MDID); def != nil {
			stream.Name = def.Name
		}
		st.Streams, st.Sent = append(st.Streams, stream), st.Sent+c.Sent
		st.Counts = st.Counts.Plus(c.Counts)
	}
	return st
}

func (s *Service) recorderStatus() *RecorderStatus {
	if !s.record {
		return nil
	}
	disk := s.log.Stats()
	st := &RecorderStatus{
		Messages: disk.Messages, Bytes: disk.Bytes, MaxBytes: s.recordSize, Segments: disk.Segments, SyncSeconds: s.syncInterval.Seconds(),
		DroppedSegments: disk.Dropped, DamagedSegments: disk.Damaged, UnrecordedBytes: disk.Unrecorded,
	}
	if !disk.Times.Empty() {
		st.Earliest, st.Latest = disk.Times.First.String(), disk.Times.Last.String()
	}
	if disk.Err != nil {
		st.Error = disk.Err.Error()
	}
	return st
}

func (s *Service) rtspStatus() *RTSPStatus {
	if !s.rtsp.IsValid() {
		return nil
	}
	st := &RTSPStatus{Address: s.rtsp.String(), Sessions: []SessionStatus{}}
	if health := s.rcHealth.Health(); health.State != service.Running {
		st.Error = health.LastError
	} else {
		s.mu.Lock()
		st.Address = s.listening.String()
		s.mu.Unlock()
	}
	for _, session := range s.rc.Sessions() {
		st.Sessions = append(st.Sessions, SessionStatus(session))
	}
	return st
}
