package irig168

import (
	"context"
	"time"

	"github.com/fieldgate/fieldgate/firmware/service/irig168/internal/fanout"
	"github.com/fieldgate/fieldgate/stack/irig168"
)

// A server joins the protocol to its socket for one run. Service.mu guards it.
// Nothing done under that lock waits, so sources send from their own goroutines, with no queue.
type server struct {
	*Service
	engine *irig168.Server
	socket *fanout.Socket

	refusal  *refusal                        // from Authorize to Rejected
	gone     []uint8                         // sessions found unreachable while the engine was busy
	unsent   [irig168.MaxSessions + 1]uint64 // by session: PDUs that the kernel would not take
	unsentAt time.Time                       // when a session's queue was last full
	stopBy   time.Time                       // set once the run is ending
}

func (s *Service) serve(ctx context.Context) error {
	if !s.listen.IsValid() {
		s.env.Ready()
		<-ctx.Done()
		return nil
	}
	v := &server{Service: s}
	socket, err := fanout.Listen(s.listen, v.sendFailed)
	if err != nil {
		return err
	}
	v.socket, v.engine = socket, irig168.NewServer(s.protocol, v)
	v.attach()
	defer v.detach()
	defer context.AfterFunc(ctx, v.stop)()
	s.env.Log.Info("listening", "address", socket.Addr().String())
	s.env.Ready()
	for v.step() {
		if err := socket.Wait(); err != nil {
			return err
		}
	}
	return nil
}

func (v *server) attach() {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.server = v
	for _, m := range v.missions {
		m.sessions, m.streaming = 0, false
	}
}

func (v *server) detach() {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.server = nil
	v.socket.Close()
}

// stop terminates every session, and gives the clients a moment to answer.
func (v *server) stop() {
	v.mu.Lock()
	defer v.mu.Unlock()
	if v.server == v {
		v.stopBy = time.Now().Add(stopGrace)
		v.wake()
	}
}

// wake makes the loop take a step, after a change that may have brought a deadline forward.
func (v *server) wake() { v.socket.SetDeadline(time.Unix(1, 0)) }

// step handles what has arrived and what is due, and reports whether to go on.
func (v *server) step() bool {
	v.mu.Lock()
	defer v.mu.Unlock()
	now := time.Now()
	for a, ok := v.socket.Next(); ok; a, ok = v.socket.Next() {
		if a.Refused != 0 {
			v.engine.Unreachable(now, a.Refused)
		} else {
			v.engine.Receive(now, a.From, a.Data)
		}
	}
	if !v.stopBy.IsZero() {
		v.engine.Terminate(now, irig168.TerminateServerUser, func(irig168.Session) bool { return true })
	}
	v.socket.SetDeadline(sooner(v.tick(now), v.stopBy))
	v.flush(now)
	return v.stopBy.IsZero() || now.Before(v.stopBy) && len(v.engine.Sessions()) > 0
}

// tick runs the engine's timers on both sides of the sources: the end of T2 can start
// a source, and a source that ends its mission starts T1.
func (v *server) tick(now time.Time) (next time.Time) {
	v.engine.Tick(now)
	for _, m := range v.missions {
		if m.player != nil {
			next = sooner(next, m.player.play(m, now))
		}
	}
	return sooner(next, v.engine.Tick(now))
}

// flush sends what the engine has produced, and ends the sessions that this shows to be unreachable.
func (v *server) flush(now time.Time) {
	for v.socket.Flush(); len(v.gone) > 0; {
		id := v.gone[0]
		v.gone = v.gone[1:]
		v.engine.Unreachable(now, id)
		v.wake() // the last subscriber's leaving may stop a source
	}
}

// sooner returns the earlier deadline, where zero is none.
func sooner(a, b time.Time) time.Time {
	if a.IsZero() || !b.IsZero() && b.Before(a) {
		return b
	}
	return a
}
