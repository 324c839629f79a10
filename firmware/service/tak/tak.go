// Package tak is a node's place on a TAK mesh: it hears and sends Cursor on
// Target events on one interface. The bridge decides what they mean.
package tak

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/diag"
	"github.com/fieldgate/fieldgate/firmware/service"
	"github.com/fieldgate/fieldgate/stack/cot"
)

// Definition is the service's entry in the node's list. Its Load returns a *Service.
var Definition = service.Definition{Name: "tak", Load: load}

// ErrNoLink is the error of Send while the interface is missing.
var ErrNoLink = errors.New("the TAK interface is not open")

// The groups that TAK clients use unless told otherwise.
var (
	defaultGroup     = netip.MustParseAddrPort("239.2.3.1:6969")
	defaultChatGroup = netip.MustParseAddrPort("224.10.10.1:17012")
)

const (
	// tagStem begins the flow tag that a gateway puts on all that it sends.
	tagStem = "fieldgate-"
	// sendTimeout bounds the wait for a link that takes nothing.
	sendTimeout = time.Second
)

// A Service is safe for concurrent use.
type Service struct {
	env              *service.Env
	link             string
	group, chatGroup netip.AddrPort
	ttl              uint8
	tag              string

	problems       service.Problems
	received, sent atomic.Uint64
	listener       atomic.Pointer[func(*cot.Event, netip.AddrPort)]
	open           atomic.Pointer[sockets]

	sending sync.Mutex
	buffer  []byte
}

func load(root *config.Table, env *service.Env) service.Service {
	t := root.Table("tak")
	group := func(key string, def netip.AddrPort) netip.AddrPort {
		addr := t.AddrPort(key, def)
		if !addr.Addr().IsMulticast() || addr.Port() == 0 {
			t.Errorf(key, "%v is not a multicast group with a port, such as %q", addr, def.String())
		}
		return addr
	}
	s := &Service{
		env: env, link: strings.TrimSpace(t.String("interface", "")), tag: tagStem + rand.Text()[:8],
		group: group("group", defaultGroup), chatGroup: group("chat_group", defaultChatGroup),
		ttl: config.Int[uint8](t, "ttl", 1, 1, 255),
	}
	if s.link == "" {
		t.Errorf("interface", `is missing: name the link that the phones are on, such as "eth0"`)
	}
	return s
}

// Listen has fn called with each event from others, until stop is called. There
// is one listener at a time. Positions and chat come from a goroutine each, and
// wait in the kernel's queue while fn runs. The event is valid until fn returns.
func (s *Service) Listen(fn func(e *cot.Event, from netip.AddrPort)) (stop func()) {
	s.listener.Store(&fn)
	return func() { s.listener.CompareAndSwap(&fn, nil) }
}

// FromGateway reports whether a Fieldgate made or passed on the event.
func FromGateway(e *cot.Event) bool {
	return slices.ContainsFunc(e.Flow, func(tag string) bool { return strings.HasPrefix(tag, tagStem) })
}

// Endpoint is what a contact must state for clients to send its messages here.
func (s *Service) Endpoint() string { return s.chatGroup.String() + ":udp" }

// Send marks an event as this gateway's, and sends it as XML to the group for its type.
func (s *Service) Send(e cot.Event) (err error) {
	open := s.open.Load()
	if open == nil {
		return ErrNoLink
	}
	to := s.group
	if strings.HasPrefix(e.Type, cot.TypeChat) {
		to = s.chatGroup
	}
	e.Flow = []string{s.tag}
	s.sending.Lock()
	defer s.sending.Unlock()
	xml, err := e.AppendXML(s.buffer[:0])
	if err != nil {
		return err
	}
	if len(xml) > cot.MaxSize {
		return cot.ErrTooLarge
	}
	s.buffer = xml
	open.conns[0].SetWriteDeadline(time.Now().Add(sendTimeout))
	if err = open.conns[0].Write(xml, to); err == nil {
		s.sent.Add(1)
	}
	return err
}

// Status is the "tak" object in the result of "status".
type Status struct {
	Interface string `json:"interface"`
	Open      bool   `json:"open"`
	Received  uint64 `json:"received"` // events, our own left out
	Sent      uint64 `json:"sent"`
	// SocketDrops counts the datagrams that the kernel discarded since the interface was opened.
	SocketDrops uint32            `json:"socket_drops"`
	Problems    map[string]uint64 `json:"problems"`
}

func (s *Service) status() Status {
	st := Status{Interface: s.link, Received: s.received.Load(), Sent: s.sent.Load(), Problems: s.problems.Counts()}
	if open := s.open.Load(); open != nil {
		st.Open = true
		for _, conn := range open.conns {
			st.SocketDrops += conn.Dropped()
		}
	}
	return st
}

// Status implements service.Service.
func (s *Service) Status() json.RawMessage { return control.JSON(s.status()) }

// Checks implements service.Service.
func (s *Service) Checks() []diag.Check {
	st := s.status()
	c := diag.Check{Name: "tak.clients", Verdict: diag.Pass, Detail: fmt.Sprintf("%d events heard on %s", st.Received, s.link)}
	switch {
	case !st.Open:
		c.Verdict, c.Detail = diag.Fail, "interface "+s.link+" is not open"
		c.Advice = "Plug the link in, or correct tak.interface."
	case st.Received == 0:
		c.Verdict = diag.Warn
		c.Advice = fmt.Sprintf("Check that a TAK client is on that link, and that its mesh output is %v.", s.group)
	}
	return []diag.Check{c}
}

// Calls implements service.Service.
func (s *Service) Calls(*control.Mux) {}
