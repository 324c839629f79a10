// Package tmns is the service that sends, receives, records and replays TmNS
// telemetry (IRIG 106 Chapter 26).
//
// Every message that the node sends or receives goes into one log. The
// recorder, RTSP sessions and subscriptions all read that log at their own pace.
package tmns

import (
	"context"
	"fmt"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"

	"github.com/fieldgate/fieldgate/drivers/clock"
	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/service"
	"github.com/fieldgate/fieldgate/firmware/service/tmns/internal/catalog"
	"github.com/fieldgate/fieldgate/firmware/service/tmns/internal/ltc"
	"github.com/fieldgate/fieldgate/firmware/service/tmns/internal/rcsource"
	"github.com/fieldgate/fieldgate/firmware/service/tmns/internal/store"
	"github.com/fieldgate/fieldgate/stack/mdl"
	"github.com/fieldgate/fieldgate/stack/tmns"
)

// verifiedAtStart is how many bytes of the newest recordings each start checks.
const verifiedAtStart = 64 << 20

// Definition is the service's entry in a node's list.
var Definition = service.Definition{Name: "tmns", Load: func(root *config.Table, env *service.Env) service.Service {
	return newService(readSettings(root.Table("tmns"), env.StateDir), env)
}}

// A Service is a node's TmNS data source and data sink.
type Service struct {
	settings
	env   *service.Env
	trust func() clock.Trust

	log      *store.Log
	ledger   ltc.Ledger
	sink     ltc.Sink
	source   ltc.Source
	rc       rcsource.Server
	rcHealth service.Supervisor
	problems service.Problems
	current  atomic.Pointer[catalog.Catalog]

	mu        sync.Mutex
	defined   map[string]*mdl.Document // by bridges
	listening netip.AddrPort           // for RTSP
	loadErr   error
	recent    map[string]incident // the latest problem of each reason
}

type incident struct {
	at  time.Time
	err error
}

func newService(c settings, env *service.Env) *Service {
	s := &Service{settings: c, env: env, trust: clock.Status, log: store.New(c.buffer), recent: map[string]incident{}}
	s.current.Store(c.catalog)
	node := ltc.Node{Interface: c.link, Log: s.log, Ledger: &s.ledger, Catalog: s.current.Load, Problem: s.problem}
	s.sink = ltc.Sink{Node: node}
	s.source = ltc.Source{Node: node, MaxDatagram: c.maxDatagram, MaxDelay: c.maxDelay, TTL: c.ttl, Clock: s.now}
	s.rc = rcsource.Server{Config: c.server, Log: s.log, Catalog: s.current.Load, Clock: s.now, Problem: s.problem}
	return s
}

// now returns PTP time. It counts as locked only while the kernel bounds the
// clock's error more tightly than the config asks.
func (s *Service) now() (tmns.Time, tmns.Flags) {
	if trust := s.trust(); trust.Trusted && trust.MaxError < s.lockWithin {
		return tmns.FromUTC(time.Now()), 0
	}
	return tmns.FromUTC(time.Now()), tmns.FlagTimeNotLocked
}

func (s *Service) problem(reason string, peer netip.AddrPort, err error) {
	s.problems.Count(s.env.Log, reason, peer, err)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.recent[reason] = incident{time.Now(), err}
}

// Run serves until ctx ends.
func (s *Service) Run(ctx context.Context) error {
	if err := s.sink.Open(s.ports); err != nil {
		return err
	}
	// The recorder outlasts the rest, so that it saves their last messages.
	recording, stopRecording := context.WithCancel(context.WithoutCancel(ctx))
	loaded := make(chan struct{})
	return service.Together(ctx,
		func(context.Context) error {
			s.runStore(recording, loaded)
			return nil
		},
		func(ctx context.Context) error {
			select {
			case <-loaded:
				s.log.Verify(ctx, verifiedAtStart)
			case <-ctx.Done():
			}
			return nil
		},
		func(ctx context.Context) error {
			defer stopRecording()
			return service.Together(ctx, s.sink.Run, s.source.Run, s.followLink, func(ctx context.Context) error {
				s.runRTSP(ctx, loaded)
				return nil
			})
		})
}

// runStore reads what earlier runs recorded, which after a power cut can take
// seconds. Meanwhile new messages wait in memory.
func (s *Service) runStore(ctx context.Context, loaded chan<- struct{}) {
	report := func(err error) { s.problem("storage", netip.AddrPort{}, err) }
	err := s.log.Load(s.recordDir, s.record)
	if err != nil {
		report(err)
	}
	s.mu.Lock()
	s.loadErr = err
	s.mu.Unlock()
	close(loaded)
	if s.record {
		r := store.Recorder{Log: s.log, Dir: s.recordDir, MaxSize: s.recordSize, SyncInterval: s.syncInterval, OnError: report}
		r.Run(ctx)
	}
}

// runRTSP has its own supervisor: a port in use is no reason to stop recording.
func (s *Service) runRTSP(ctx context.Context, loaded <-chan struct{}) {
	select {
	case <-ctx.Done():
		return
	case <-loaded:
	}
	if !s.rtsp.IsValid() {
		s.env.Ready()
		return
	}
	s.rcHealth.Run(ctx, s.env.Log, func(ctx context.Context) error {
		l, err := rcsource.Listen(ctx, s.rtsp, s.rtspLink)
		if err != nil {
			s.env.Ready()
			return fmt.Errorf("RTSP: %w", err)
		}
		s.mu.Lock()
		s.listening, _ = netip.ParseAddrPort(l.Addr().String())
		s.mu.Unlock()
		s.rcHealth.Ready()
		s.env.Ready()
		return s.rc.Serve(ctx, l)
	})
}

// followLink ends the run if the service uses the radio and that is plugged in
// anew, since sockets do not follow an interface.
func (s *Service) followLink(ctx context.Context) error {
	for index := 0; s.env.Radio != nil && s.link != ""; {
		link, changed := s.env.Radio.Get()
		if link.Name == s.link && link.Index != 0 {
			if index != 0 && link.Index != index {
				return fmt.Errorf("interface %s was replaced", s.link)
			}
			index = link.Index
		}
		select {
		case <-ctx.Done():
			return nil
		case <-changed:
		}
	}
	return nil
}
