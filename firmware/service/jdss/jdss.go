// Package jdss is the AEP-76 service: a gateway from stack/jdss, with its
// sockets, its disk and its control calls.
package jdss

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"path/filepath"
	"sync"
	"time"

	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/service"
	gateway "github.com/fieldgate/fieldgate/stack/jdss"
	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/jdssiem"
	"github.com/fieldgate/fieldgate/stack/nffi"
)

// Definition is the service's entry in the node's list.
var Definition = service.Definition{Name: "jdss", Load: load}

// ErrNotRunning is the error of a call made while the service is starting or has failed.
var ErrNotRunning = errors.New("the JDSS service is not running: `fieldctl status` says why")

// A Service is the JDSS gateway of a node. It is safe for concurrent use.
type Service struct {
	env      *service.Env
	settings settings
	started  time.Time // the origin of the monotonic clock
	problems service.Problems
	silence  *service.Value[bool]
	inbox    inbox
	sent     inbox         // what Send accepted
	wake     chan struct{} // tells the sender that the gateway may have something new

	mu       sync.Mutex
	session  *session // nil unless running
	mtuError string
}

func load(root *config.Table, env *service.Env) service.Service {
	s := &Service{env: env, settings: readSettings(root), started: time.Now(), silence: new(service.Value[bool]), wake: make(chan struct{}, 1)}
	s.silence.Set(wasSilent(s.identityPath())) // the radio must know before it comes up
	return s
}

// Inherit has s share the radio silence of the service that it replaces, so that the radio, which
// follows that, need not restart. The node calls it before Run.
func (s *Service) Inherit(old service.Service) {
	if old, ok := old.(*Service); ok {
		s.silence = old.silence
	}
}

func (s *Service) identityPath() string { return filepath.Join(s.env.StateDir, identityName) }

func (s *Service) now() gateway.Time {
	now := time.Now()
	return gateway.Time{Mono: now.Sub(s.started), Wall: now}
}

// Run implements service.Service. A session outlives a failure of the
// sockets, so that retrying them costs neither airtime nor flash writes.
func (s *Service) Run(ctx context.Context) error {
	s.openSession()
	transport := s.followRadio
	if s.settings.listen.IsValid() {
		transport = s.acceptTCP
	} else if s.settings.connect.IsValid() {
		transport = s.dialTCP
	}
	err := transport(ctx)
	if ctx.Err() != nil {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.closeSession()
	}
	return err
}

// use runs fn on the session, and wakes the sender.
func (s *Service) use(fn func(*session, gateway.Time)) error {
	err := s.locked(fn)
	select {
	case s.wake <- struct{}{}:
	default:
	}
	return err
}

// locked runs fn on the session. A panic ends the session, whose state can no longer be trusted.
func (s *Service) locked(fn func(*session, gateway.Time)) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.session == nil {
		return ErrNotRunning
	}
	panicked := true
	defer func() {
		if panicked {
			s.closeSession()
		}
	}()
	fn(s.session, s.now())
	panicked = false
	return nil
}

func (s *Service) problem(reason string, from netip.AddrPort, err error) {
	s.problems.Count(s.env.Log, reason, from, err)
}

// Send queues a message, and returns once it is on disk. See stack/jdss's Gateway.Send.
func (s *Service) Send(xml []byte, only nffi.Type) (accepted gateway.Accepted, err error) {
	if down := s.use(func(n *session, now gateway.Time) {
		if accepted, err = n.gateway.Send(now, xml, only); err == nil {
			self := jdssiem.Gateway{ID: n.identity.GatewayID}
			s.sent.add(gateway.Delivery{Sender: self, Address: s.settings.gateway.Address, Message: accepted.Message}, accepted.Packed())
		}
		n.tidy(now)
	}); down != nil {
		return accepted, down
	}
	return accepted, err
}

// Picture returns the current objects, and the GatewayID that marks our own.
func (s *Service) Picture() (reports []jdssdm.Report, self string, err error) {
	err = s.locked(func(n *session, now gateway.Time) { reports, self = n.gateway.Picture(now), n.identity.GatewayID })
	return reports, self, err
}

// SetSilent starts or ends radio silence. That takes effect even if it cannot be saved.
func (s *Service) SetSilent(silent bool) (err error) {
	if down := s.use(func(n *session, now gateway.Time) {
		n.gateway.SetSilent(now, silent)
		s.silence.Set(silent)
		if n.identity.Silent == silent && n.identityError == nil {
			return
		}
		s.env.Log.Info("radio silence", "on", silent)
		n.identity.Silent = silent
		if _, err = readIdentity(s.identityPath()); err == nil {
			err = n.identity.write(s.identityPath())
		}
		if n.identityError = err; err != nil {
			err = fmt.Errorf("the change is in force, but will not survive a restart: %w", err)
		}
	}); down != nil {
		return down
	}
	return err
}

// Silence says whether radio silence is on. It is for reading only.
func (s *Service) Silence() *service.Value[bool] { return s.silence }

// Source returns the gateway's NFFI country and system.
func (s *Service) Source() (country uint16, system uint8) {
	return s.settings.gateway.Address.Country, s.settings.gateway.Address.System
}

// PresenceInterval returns how often the profile has positions reported.
func (s *Service) PresenceInterval() time.Duration { return s.settings.gateway.Timers.Presence }
