package tmns

import (
	"maps"
	"slices"

	"github.com/fieldgate/fieldgate/firmware/service/tmns/internal/ltc"
	"github.com/fieldgate/fieldgate/stack/mdl"
	"github.com/fieldgate/fieldgate/stack/tmns"
)

// ErrBusy is returned by Push and Inject while the network is not taking data as
// fast as it comes. Nothing was taken, and a later call may succeed.
var ErrBusy = ltc.ErrBusy

// Push packs a copy of p into a message of the given MDID, which is sent and
// recorded when it is full or its delay is up. The package's data was acquired
// at the given time; 0 means now. Of flags, the tmns.SourceFlags count.
//
// Times must not go back within an MDID (tmns.ErrTimeOrder), except by more than
// ten seconds, which is taken for a clock being set and starts a new sequence.
// Push never waits.
func (s *Service) Push(mdid uint32, at tmns.Time, flags tmns.Flags, p tmns.Package) error {
	return s.source.Push(mdid, at, flags, p)
}

// Inject sends and records a copy of a whole message, in fragments if need be.
// It keeps the timestamp, flags, options and payload, and numbers the message in
// this node's own sequence. An MDID that no MDL defines is broadcast (26.3.2).
// Inject never waits.
func (s *Service) Inject(m *tmns.Message) error { return s.source.Inject(m) }

// Define adds the messages and packages of doc, which must not change afterwards,
// to those that the node sends and serves. It replaces the document that was
// last given under the same name; nil removes that. No MDID or PDID may be
// defined twice. The control call "tmns.mdl" returns doc as an MDL file.
//
// A message whose *mdl.Message is new starts its sequence again at zero.
func (s *Service) Define(name string, doc *mdl.Document) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	defined := map[string]*mdl.Document{}
	maps.Copy(defined, s.defined)
	if defined[name] = doc; doc == nil {
		delete(defined, name)
	}
	c := s.catalog
	for _, name := range slices.Sorted(maps.Keys(defined)) {
		var err error
		if c, err = c.With(defined[name]); err != nil {
			return err
		}
	}
	s.defined = defined
	s.current.Store(c)
	return nil
}

// Message returns the definition of an MDID, or nil.
func (s *Service) Message(mdid uint32) *mdl.Message { return s.current.Load().Entry(mdid).Message }
