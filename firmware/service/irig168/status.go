package irig168

import (
	"encoding/json"
	"maps"
	"slices"
	"time"

	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/stack/irig168"
)

// Status is the service's object in "status". It holds no secret.
type Status struct {
	Listen     string            `json:"listen,omitempty"` // the bound address, while serving
	Missions   []MissionStatus   `json:"missions"`
	Sessions   []SessionStatus   `json:"sessions"`
	Ended      []SessionStatus   `json:"ended"` // the latest 16
	Clients    []ClientStatus    `json:"clients"`
	Rejects    uint64            `json:"rejects"`
	LastReject *RejectStatus     `json:"last_reject,omitempty"`
	Malformed  uint64            `json:"malformed"` // datagrams that were not PDUs
	Strays     uint64            `json:"strays"`    // PDUs from an address with no such session
	Problems   map[string]uint64 `json:"problems"`
}

// A MissionStatus describes one source.
type MissionStatus struct {
	ID             string       `json:"id"`
	Type           string       `json:"type"`
	Source         string       `json:"source"`
	Classification string       `json:"classification"`
	State          MissionState `json:"state"`
	Fault          string       `json:"fault,omitempty"`
	Sessions       int          `json:"sessions"`
	Published      uint64       `json:"published"`
	Tracks         []string     `json:"tracks,omitempty"`
	Origin         []float64    `json:"rt_origin,omitempty"`
	Orientation    []float64    `json:"rt_orientation,omitempty"`
}

// A SessionStatus describes one subscriber of this node.
type SessionStatus struct {
	ID      uint8  `json:"id"`
	Client  string `json:"client"`
	User    string `json:"user"`
	Mission string `json:"mission"`
	Track   string `json:"track,omitempty"`
	Type    string `json:"type"`
	Format  string `json:"format"`
	State   string `json:"state"`
	Ending  string `json:"ending,omitempty"`
	Unsent  uint64 `json:"unsent"` // counted as sent, but the link had no room
	Traffic
}

// A ClientStatus describes one standing client.
type ClientStatus struct {
	Name           string   `json:"name"`
	Server         string   `json:"server"`
	Mission        string   `json:"mission"`
	State          string   `json:"state"`
	Classification string   `json:"classification,omitempty"`
	NoData         string   `json:"no_data,omitempty"` // the reason in the server's keep-alives
	Error          string   `json:"error,omitempty"`
	Sessions       uint64   `json:"sessions"`
	Received       uint64   `json:"received"` // data PDUs, over all sessions
	Lost           uint64   `json:"lost"`
	LastSession    *Traffic `json:"last_session,omitempty"`
}

// A RejectStatus describes a refused Subscribe.
type RejectStatus struct {
	Time    time.Time `json:"time"`
	Client  string    `json:"client"`
	User    string    `json:"user"`
	Mission string    `json:"mission"`
	Reason  string    `json:"reason"`
	Cause   string    `json:"cause"` // the counter in Status.Problems
	Detail  string    `json:"detail,omitempty"`
}

// Status returns the JSON of a [Status], with only the latest of the ended sessions.
func (s *Service) Status() json.RawMessage {
	st := s.status()
	st.Ended = st.Ended[max(len(st.Ended)-1, 0):]
	return control.JSON(st)
}

func (s *Service) status() Status {
	st := Status{Missions: []MissionStatus{}, Sessions: []SessionStatus{}, Clients: []ClientStatus{}, Problems: s.problems.Counts()}
	for _, c := range s.clients {
		st.Clients = append(st.Clients, c.status())
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, m := range s.missions {
		st.Missions = append(st.Missions, m.status())
	}
	st.Ended = append([]SessionStatus{}, s.ended...)
	if r := &s.rejects; r.total > 0 {
		st.Rejects = r.total
		st.LastReject = &RejectStatus{r.at.UTC(), r.from.String(), string(r.user), string(r.mission), r.why.reason.String(), r.why.cause, r.detail}
	}
	if v := s.server; v != nil {
		st.Listen = v.socket.Addr().String()
		st.Malformed, st.Strays = v.engine.Ignored()
		for _, x := range v.engine.Sessions() {
			st.Sessions = append(st.Sessions, v.sessionStatus(x))
		}
	}
	return st
}

func (m *Mission) status() MissionStatus {
	st := MissionStatus{
		ID: m.id, Type: m.dataType.String(), Source: m.source, Classification: m.classification.String(),
		State: m.state, Sessions: m.sessions, Published: m.published,
	}
	if m.fault != nil {
		st.State, st.Fault = MissionFaulty, m.fault.Error()
	}
	if m.manyTracks {
		if st.Tracks = m.tracks; m.Pushed() {
			st.Tracks = slices.Sorted(maps.Keys(m.heard))
		}
	}
	if o, a := m.frame.Origin(), m.frame.Orientation(); m.dataType == irig168.DataTSPI {
		st.Origin, st.Orientation = []float64{o.X, o.Y, o.Z}, []float64{a.Phi, a.Theta, a.Psi}
	}
	return st
}

func (v *server) sessionStatus(x irig168.Session) SessionStatus {
	st := SessionStatus{
		ID: x.ID, Client: x.Client.String(), User: x.User, Mission: x.Mission, Track: x.Track,
		Type: x.DataType.String(), Format: x.DataType.FormatName(x.Format), State: x.State.String(),
		Unsent: v.unsent[x.ID], Traffic: NewTraffic(x.Account),
	}
	if x.Ending != irig168.NotEnded {
		st.Ending = x.Ending.String()
	}
	return st
}

func (c *Client) status() ClientStatus {
	c.mu.Lock()
	defer c.mu.Unlock()
	st := ClientStatus{
		Name: c.name, Server: c.subscriber.Server, Mission: c.subscriber.Config.Mission, State: c.state,
		NoData: c.noData, Sessions: c.sessions, Received: c.received, Lost: c.lost, LastSession: c.last,
	}
	if c.sessions > 0 {
		st.Classification = c.marking.String()
	}
	if c.failure != nil {
		st.Error = c.failure.Error()
	}
	return st
}
