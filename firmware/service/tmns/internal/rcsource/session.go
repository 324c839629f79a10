package rcsource

import (
	"context"
	"crypto/rand"
	"encoding/hex"
	"maps"
	"net/netip"
	"slices"
	"sort"
	"sync"
	"sync/atomic"
	"time"

	"github.com/fieldgate/fieldgate/firmware/service"
	"github.com/fieldgate/fieldgate/stack/rtsp"
)

// A session is one data channel and what plays on it. It outlives the control
// connection that set it up, as RFC 2326 has it.
type session struct {
	server    *Server
	conn      *conn
	id        string
	uri       rtsp.URI
	transport rtsp.Transport
	channel   *channel
	expiry    *time.Timer
	shown     atomic.Pointer[player] // for Sessions, which must not wait for mu

	mu     sync.Mutex // held for a whole request
	ended  bool
	player *player
	stop   func() // ends the player, and drops what it had yet to send
}

func newSession(c *conn, uri rtsp.URI, t rtsp.Transport, ch *channel) *session {
	var id [12]byte
	rand.Read(id[:])
	s := &session{server: c.server, conn: c, id: hex.EncodeToString(id[:]), uri: uri, transport: t, channel: ch, stop: func() {}}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.expiry = time.AfterFunc(s.server.Timeout, func() {
		if s.server.end(s) {
			s.server.Problem("rtsp_session_expired", c.peer, nil)
		}
	})
	return s
}

// touch notes a sign of life: a request, or a TCP sink taking data.
func (s *session) touch() { s.expiry.Reset(s.server.Timeout) }

// start runs p until its range is over, and then closes the channel.
func (s *session) start(p *player) {
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan struct{})
	s.player = p
	s.shown.Store(p)
	s.channel.setDeadline(time.Time{})
	s.stop = func() {
		cancel()
		s.channel.setDeadline(time.Unix(1, 0))
		<-done
		s.channel.discard()
	}
	go func() {
		defer close(done)
		err := service.Together(ctx, p.run)
		if err == nil {
			err = s.channel.endData()
		}
		if err != nil && ctx.Err() != nil {
			return
		}
		if err != nil {
			s.server.Problem("rtsp_data_channel", s.channel.to, err)
		}
		s.channel.close()
	}()
}

// end closes a session, and reports whether it was still open.
func (s *Server) end(x *session) bool {
	x.mu.Lock()
	defer x.mu.Unlock()
	if x.ended {
		return false
	}
	x.ended = true
	x.stop()
	x.expiry.Stop()
	x.channel.close()
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.sessions, x.id)
	return true
}

func (s *Server) all() []*session {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Collect(maps.Values(s.sessions))
}

func (s *Server) endAll() {
	var ending sync.WaitGroup
	for _, x := range s.all() {
		ending.Go(func() { s.end(x) })
	}
	ending.Wait()
}

func (s *Server) sessionsOf(c *conn) []*session {
	return slices.DeleteFunc(s.all(), func(x *session) bool { return x.conn != c })
}

// find returns a session, but only to the address that set it up.
func (s *Server) find(id string, peer netip.Addr) *session {
	s.mu.Lock()
	defer s.mu.Unlock()
	if x := s.sessions[id]; x != nil && x.conn.peer.Addr() == peer {
		return x
	}
	return nil
}

// reserve holds a place for a new session, until commit. A session whose
// channel is spent gives way.
func (s *Server) reserve() bool {
	for {
		s.mu.Lock()
		room := len(s.sessions)+s.reserved < s.MaxSessions
		if room {
			s.reserved++
		}
		s.mu.Unlock()
		if room {
			return true
		}
		all := s.all()
		i := slices.IndexFunc(all, func(x *session) bool { return x.channel.spent.Load() || x.channel.sinkLeft.Load() })
		if i < 0 {
			return false
		}
		s.end(all[i])
	}
}

// commit gives the reserved place to x or, if that is nil, frees it.
func (s *Server) commit(x *session) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.reserved--; x == nil {
		return
	}
	if s.sessions == nil {
		s.sessions = map[string]*session{}
	}
	s.sessions[x.id] = x
}

// A SessionStatus describes a session. Its identifier is left out, since that
// is all it takes to control it.
type SessionStatus struct {
	Client    string `json:"client"`
	Transport string `json:"transport"`
	State     string `json:"state"`
	Range     string `json:"range,omitempty"`
	SentBytes uint64 `json:"sent_bytes"`
}

// Sessions describes the open sessions.
func (s *Server) Sessions() []SessionStatus {
	list := []SessionStatus{}
	for _, x := range s.all() {
		st := SessionStatus{x.conn.peer.String(), x.transport.String(), "ready", "", x.channel.sent.Load()}
		if p := x.shown.Load(); p != nil {
			st.State, st.Range = "playing", p.span.String()
			if g, _ := p.gate.Get(); g.paused {
				st.State = "paused"
			}
		}
		if x.channel.spent.Load() {
			st.State = "finished"
		}
		list = append(list, st)
	}
	sort.Slice(list, func(i, j int) bool { return list[i].Client < list[j].Client })
	return list
}
