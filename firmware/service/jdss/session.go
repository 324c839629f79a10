package jdss

import (
	"errors"
	"fmt"
	"net/netip"
	"path/filepath"

	"github.com/fieldgate/fieldgate/drivers/disk"
	"github.com/fieldgate/fieldgate/firmware/service/jdss/internal/journal"
	gateway "github.com/fieldgate/fieldgate/stack/jdss"
)

// The reasons counted here, beside those of stack/jdss.
const (
	storageFailed  = "storage_failed"
	storageDamaged = "storage_damaged"
	sendFailed     = "send_failed"
	tcpFailed      = "tcp_failed"
)

// A session is a gateway with its files. It is the gateway's Host, and is used under Service.mu.
type session struct {
	service  *Service
	gateway  *gateway.Gateway
	identity identity
	journal  *journal.Journal // nil if it could not be opened
	from     netip.AddrPort   // of the datagram being received

	identityError error
	journalError  error // of the last write, or of opening
}

// openSession starts a session unless one runs. A bad disk does not stop it:
// the gateway can still receive, and send presence.
func (s *Service) openSession() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.session != nil {
		return
	}
	n, cfg := &session{service: s}, s.settings.gateway
	dirError := disk.MkdirAll(s.env.StateDir)
	silent, _ := s.silence.Get()
	n.identity, cfg.Self.Session, n.identityError = nextSession(s.identityPath(), silent)
	cfg.Self.ID, cfg.Seed = n.identity.GatewayID, random64()

	j, records, err := journal.Open(filepath.Join(s.env.StateDir, "messages"))
	if n.journalError = err; err == nil {
		n.journal = j
	}
	if err := errors.Join(dirError, n.identityError, n.journalError); err != nil {
		s.problem(storageFailed, netip.AddrPort{}, err)
	}
	if j != nil && j.Damaged > 0 {
		s.problem(storageDamaged, netip.AddrPort{}, fmt.Errorf("%d bytes of stored messages were unreadable; the file is kept as messages.damaged", j.Damaged))
	}

	now := s.now()
	n.gateway = gateway.New(cfg, n, now, records)
	n.gateway.SetSilent(now, silent)
	n.tidy(now)
	s.session = n
	s.env.Log.Info("session started", "gateway_id", cfg.Self.ID, "session_id", cfg.Self.Session, "stored_messages", len(records))
}

func (s *Service) closeSession() {
	if s.session != nil && s.session.journal != nil {
		s.session.journal.Close()
	}
	s.session = nil
}

// tidy rewrites the journal once most of it is superseded.
func (n *session) tidy(now gateway.Time) {
	if n.journal != nil && n.journal.Bloated() {
		n.noteWrite(n.journal.Rewrite(n.gateway.Snapshot(now)))
	}
}

func (n *session) noteWrite(err error) {
	if n.journalError = err; err != nil {
		n.service.problem(storageFailed, netip.AddrPort{}, err)
	}
}

// Save implements gateway.Host.
func (n *session) Save(r gateway.Record) error {
	if n.journal != nil {
		n.noteWrite(n.journal.Save(r))
	}
	if n.journalError != nil {
		return fmt.Errorf("not sent, because it cannot be stored: %w", n.journalError)
	}
	return nil
}

// Settle implements gateway.Host.
func (n *session) Settle(seq uint64) {
	if n.journal == nil {
		return
	}
	if err := n.journal.Settle(seq); err != nil {
		n.noteWrite(err)
	}
}

// Deliver implements gateway.Host.
func (n *session) Deliver(d gateway.Delivery) { n.service.inbox.add(d, gateway.Pack(d.Message.XML)) }

// Problem implements gateway.Host.
func (n *session) Problem(reason gateway.Reason, err error) {
	n.service.problem(string(reason), n.from, err)
}
