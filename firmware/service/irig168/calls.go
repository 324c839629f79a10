package irig168

import (
	"context"
	"errors"
	"time"

	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/stack/irig168"
)

// PushParams are those of the call "irig168.push": a sample or data, for a mission whose source is "push".
type PushParams struct {
	Mission string `json:"mission"`
	Type    string `json:"type,omitempty"` // needed for data only if the mission has several types
	Track   string `json:"track,omitempty"`
	Sample  *Fix   `json:"sample,omitempty"`
	Data    []byte `json:"data,omitempty"`
}

// StateParams are those of the call "irig168.set_state".
type StateParams struct {
	Mission string       `json:"mission"`
	Type    string       `json:"type,omitempty"` // default: every type of the mission
	State   MissionState `json:"state"`
}

// TerminateParams are those of the call "irig168.terminate".
type TerminateParams struct {
	Session uint8 `json:"session"`
}

// WatchParams are those of the stream "irig168.watch", whose events are of type [Record].
type WatchParams struct {
	Client string `json:"client,omitempty"` // may be left out if there is only one
}

// Calls adds the service's control calls.
func (s *Service) Calls(mux *control.Mux) {
	control.Handle(mux, "irig168.status", func(context.Context, control.None) (Status, error) { return s.status(), nil })
	control.Handle(mux, "irig168.push", command(s.push))
	control.Handle(mux, "irig168.set_state", command(s.setState))
	control.Handle(mux, "irig168.terminate", command(s.terminate))
	control.HandleStream(mux, "irig168.watch", s.watch)
}

// command makes a call of a function that has no result.
func command[P any](do func(P) error) func(context.Context, P) (control.None, error) {
	return func(_ context.Context, p P) (control.None, error) { return control.None{}, coded(do(p)) }
}

func coded(err error) error {
	switch err {
	case nil:
		return nil
	case ErrNotServing, ErrNotRunning:
		return control.Errorf(control.Unavailable, "%v", err)
	}
	return control.Errorf(control.Refused, "%v", err)
}

func (s *Service) namedMission(id, dataType string) (*Mission, error) {
	if dataType == "" {
		return s.Mission(id, 0)
	}
	d, err := irig168.ParseDataType(dataType)
	if err != nil {
		return nil, err
	}
	return s.Mission(id, d)
}

func (s *Service) push(p PushParams) error {
	if (p.Sample == nil) == (p.Data == nil) {
		return errors.New("give either a sample or data")
	}
	if p.Sample != nil && p.Type == "" {
		p.Type = irig168.DataTSPI.String()
	}
	m, err := s.namedMission(p.Mission, p.Type)
	switch {
	case err != nil:
		return err
	case p.Sample == nil && p.Track != "":
		return ErrTrack
	case p.Sample == nil:
		return m.PushData(p.Data)
	}
	sample, err := p.Sample.sample(m.frame, time.Now())
	if err != nil {
		return err
	}
	return m.PushSample(p.Track, sample)
}

func (s *Service) setState(p StateParams) error {
	var chosen []*Mission
	for _, m := range s.missions {
		if m.id == p.Mission {
			chosen = append(chosen, m)
		}
	}
	if len(chosen) == 0 || p.Type != "" {
		m, err := s.namedMission(p.Mission, p.Type)
		if err != nil {
			return err
		}
		chosen = []*Mission{m}
	}
	for _, m := range chosen {
		if err := m.SetState(p.State); err != nil {
			return err
		}
	}
	return nil
}

func (s *Service) terminate(p TerminateParams) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.server == nil {
		return ErrNotServing
	}
	defer s.server.wake()
	if s.server.engine.Terminate(time.Now(), irig168.TerminateServerUser, func(x irig168.Session) bool { return x.ID == p.Session }) == 0 {
		return errors.New("no open session has that ID")
	}
	return nil
}

// watch counts what a slow reader missed into the Lost of a later record.
func (s *Service) watch(ctx context.Context, p WatchParams, stream control.Stream[Record]) error {
	if p.Client == "" && len(s.clients) == 1 {
		p.Client = s.clients[0].name
	}
	c, err := s.Client(p.Client)
	if err != nil {
		return coded(err)
	}
	q := c.Subscribe()
	defer q.Close()
	var reported uint64
	for err = stream.Ready(); err == nil; {
		var d *Delivery
		if d, err = q.Next(ctx); err == nil {
			dropped := q.Dropped()
			d.Lost, reported = d.Lost+dropped-reported, dropped
			err = stream.Send(NewRecord(d))
		}
	}
	return err
}
