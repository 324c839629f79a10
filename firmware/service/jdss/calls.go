package jdss

import (
	"context"
	"errors"
	"strings"

	"github.com/fieldgate/fieldgate/firmware/control"
	gateway "github.com/fieldgate/fieldgate/stack/jdss"
	"github.com/fieldgate/fieldgate/stack/nffi"
)

// SendParams are the parameters of the call "jdss.send".
type SendParams struct {
	XML string `json:"xml"`
	// Stack, "1.1" or "1.2", restricts the message to one stack in dual mode.
	Stack gateway.Mode `json:"stack,omitempty"`
}

// WatchParams are the parameters of the call "jdss.watch".
type WatchParams struct {
	// After also asks for the kept messages past this seq. Without it, only new ones come.
	After *uint64 `json:"after,omitempty"`
}

// Silence is the parameters and the result of the call "jdss.silence". Without On, the call only asks.
type Silence struct {
	On *bool `json:"on,omitempty"`
}

// Probe is the result of the call "jdss.probe". The outcome comes later, in the peers' status.
type Probe struct {
	Peers int `json:"peers"` // how many are being asked
}

// Calls implements service.Service.
func (s *Service) Calls(mux *control.Mux) {
	control.Handle(mux, "jdss.send", s.sendCall)
	control.Handle(mux, "jdss.picture", s.pictureCall)
	control.Handle(mux, "jdss.silence", s.silenceCall)
	control.Handle(mux, "jdss.probe", s.probeCall)
	control.HandleStream(mux, "jdss.watch", s.watchCall)
}

// coded gives an error the code that tells an application whether to try again.
func coded(err error) error {
	switch {
	case errors.Is(err, gateway.ErrRefused):
		return control.Errorf(control.Refused, "%v", err)
	case errors.Is(err, gateway.ErrBusy), errors.Is(err, ErrNotRunning):
		return control.Errorf(control.Unavailable, "%v", err)
	}
	return err
}

func (s *Service) sendCall(_ context.Context, p SendParams) (gateway.Accepted, error) {
	var only nffi.Type
	if p.Stack == gateway.Only11 || p.Stack == gateway.Exclusive12 {
		only = p.Stack.Stacks()[0]
	} else if p.Stack != "" {
		return gateway.Accepted{}, control.Errorf(control.BadRequest, `stack %.20q is neither "1.1" nor "1.2"`, p.Stack)
	}
	// A JSON string is Unicode whatever the XML declares, and a byte-order mark says so.
	const mark = "\ufeff"
	accepted, err := s.Send([]byte(mark+strings.TrimPrefix(p.XML, mark)), only)
	return accepted, coded(err)
}

func (s *Service) watchCall(ctx context.Context, p WatchParams, out control.Stream[Received]) error {
	seq := s.LastSeq()
	if p.After != nil && *p.After > seq {
		seq = 0 // it is from before a restart
	} else if p.After != nil {
		seq = *p.After
	}
	if err := out.Ready(); err != nil {
		return err
	}
	return s.Watch(ctx, seq, out.Send)
}

func (s *Service) silenceCall(_ context.Context, p Silence) (Silence, error) {
	if p.On != nil {
		if err := s.SetSilent(*p.On); err != nil {
			return Silence{}, coded(err)
		}
	}
	on, _ := s.silence.Get()
	return Silence{&on}, nil
}

func (s *Service) probeCall(context.Context, control.None) (p Probe, err error) {
	if silent, _ := s.silence.Get(); silent {
		return p, control.Errorf(control.Refused, "radio silence is on, so nothing is sent")
	}
	err = s.use(func(n *session, now gateway.Time) { p.Peers = n.gateway.Probe(now) })
	return p, coded(err)
}
