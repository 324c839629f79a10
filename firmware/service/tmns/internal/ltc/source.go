package ltc

import (
	"cmp"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/fieldgate/fieldgate/firmware/service/tmns/internal/catalog"
	"github.com/fieldgate/fieldgate/stack/mdl"
	"github.com/fieldgate/fieldgate/stack/tmns"
)

const (
	// maxQueue is how many bytes may wait for the network.
	maxQueue = 256 << 10
	// clockReset is the step back in time at which a sequence starts again.
	clockReset = 10 * time.Second
)

// ErrBusy means that the network is not taking data as fast as it comes.
var ErrBusy = errors.New("the send queue is full")

// A Source packs packages into messages, logs them and sends them. Push and
// Inject never wait, and work whether or not Run is running.
type Source struct {
	Node
	MaxDatagram int           // bytes of UDP payload; longer messages are fragmented
	MaxDelay    time.Duration // for messages whose definition gives none
	TTL         uint8         // likewise
	Clock       func() (tmns.Time, tmns.Flags)

	once  sync.Once
	start time.Time
	wake  chan struct{}

	mu      sync.Mutex
	outlets map[uint32]*outlet
	due     time.Duration // of the earliest open message, since start; 0 for none
	queue   queue
	cutter  tmns.Fragmenter
	piece   tmns.Message
}

// An outlet is the sending side of one MDID.
type outlet struct {
	def      *mdl.Message
	packer   tmns.Packer
	route    route
	size     int // of a datagram
	sequence uint32
	count    *stream
}

func (s *Source) init() {
	s.once.Do(func() { s.start, s.wake, s.outlets = time.Now(), make(chan struct{}, 1), map[uint32]*outlet{} })
}

// outlet returns the outlet of an MDID, made anew if its definition has changed.
// That is a reconfiguration, which starts the sequence at zero (26.5.1).
func (s *Source) outlet(mdid uint32, e catalog.Entry) (*outlet, error) {
	if len(s.queue.data) >= maxQueue {
		return nil, ErrBusy
	}
	o := s.outlets[mdid]
	if o != nil && o.def == e.Message {
		return o, nil
	}
	if o != nil {
		o.packer.Flush()
	}
	s.Ledger.mu.Lock()
	count := s.Ledger.stream(mdid)
	s.Ledger.mu.Unlock()
	if count == nil {
		return nil, fmt.Errorf("the node already handles %d MDIDs", catalog.MaxMessages)
	}
	def := cmp.Or(e.Message, &mdl.Message{})
	o = &outlet{def: e.Message, size: s.MaxDatagram, count: count}
	o.route = route{def.Destination(), marking{def.DSCP, cmp.Or(e.TTL, s.TTL)}}
	if def.MaxLength >= tmns.MinFragmentSize {
		o.size = min(o.size, def.MaxLength)
	}
	o.packer = tmns.Packer{
		MDID: mdid, MaxSize: min(cmp.Or(def.MaxLength, s.MaxDatagram), 64<<10), MaxDelay: cmp.Or(def.MaxLatency, s.MaxDelay),
		Emit: func(m *tmns.Message) { _ = s.send(o, m) }, // a packed message is always valid
	}
	s.outlets[mdid] = o
	return o, nil
}

// Push packs a package that was acquired at the given time; 0 means now.
func (s *Source) Push(mdid uint32, at tmns.Time, flags tmns.Flags, p tmns.Package) error {
	e := s.Catalog().Entry(mdid)
	if err := checkPush(e, mdid, p.PDID); err != nil {
		return err
	}
	s.init()
	s.mu.Lock()
	defer s.mu.Unlock()
	o, err := s.outlet(mdid, e)
	if err != nil {
		return err
	}
	now, lock := s.Clock()
	stamp := cmp.Or(at, now)
	if back := o.packer.Latest().Sub(stamp); back > clockReset && stamp > 0 {
		o.packer.Reset()
		o.sequence = 0
	} else if back > 0 && at == 0 {
		stamp = o.packer.Latest()
	}
	elapsed := time.Since(s.start)
	if err := o.packer.Add(elapsed, stamp, flags|lock, p); err != nil {
		return err
	}
	if due, waiting := o.packer.Tick(elapsed); waiting && (s.due == 0 || due < s.due) {
		s.due = due
		s.signal()
	}
	return nil
}

func checkPush(e catalog.Entry, mdid, pdid uint32) error {
	switch {
	case e.Message == nil && !e.Sends:
		return fmt.Errorf("the MDL does not define MDID %d", mdid)
	case !e.Sends:
		return fmt.Errorf("this node's role is not a source of MDID %d", mdid)
	case e.Message == nil || len(e.Packages) == 0:
		return nil
	case e.Package(pdid) == nil:
		return fmt.Errorf("by the MDL, MDID %d does not carry PDID %d", mdid, pdid)
	case e.Package(pdid).Custom != nil:
		return fmt.Errorf("PDID %d has a custom header, so it can be sent only in a whole message", pdid)
	}
	return nil
}

// Inject sends a whole message under this node's own sequence numbers.
func (s *Source) Inject(m *tmns.Message) error {
	switch {
	case m.Flags.Fragment() != 0:
		return tmns.ErrFragment
	case len(m.Payload) > tmns.MaxReassembled:
		return tmns.ErrTooLarge
	case m.Time < 0 || m.Time > tmns.MaxTime:
		return tmns.ErrTime
	}
	s.init()
	s.mu.Lock()
	defer s.mu.Unlock()
	o, err := s.outlet(m.MDID, s.Catalog().Entry(m.MDID))
	if err != nil {
		return err
	}
	o.packer.Flush()
	return s.send(o, m)
}

// send cuts a message into datagrams, and logs and queues each.
func (s *Source) send(o *outlet, m *tmns.Message) error {
	if err := s.cutter.Reset(m, o.size); err != nil {
		return err
	}
	first, queued := o.sequence, len(s.queue.data)
	for ; s.cutter.Next(&s.piece); o.sequence++ {
		s.piece.Sequence = o.sequence
		s.piece.Flags &^= tmns.FlagEndOfData // an LTC channel never ends (26.3)
		s.Log.Append(s.queue.add(&s.piece, o.route))
	}
	s.Ledger.mu.Lock()
	o.count.sentTo = o.route.to.Addr()
	o.count.sent += uint64(o.sequence - first)
	o.count.sentBytes += uint64(len(s.queue.data) - queued)
	s.Ledger.mu.Unlock()
	s.Log.Wake()
	s.signal()
	return nil
}

func (s *Source) signal() {
	select {
	case s.wake <- struct{}{}:
	default:
	}
}
