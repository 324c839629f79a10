// Package rcsink is the RTSP client of IRIG 106 Chapter 26: it asks a data
// source for telemetry, and receives it on a data channel.
package rcsink

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"strconv"
	"sync"
	"time"

	"github.com/fieldgate/fieldgate/firmware/service/tmns/internal/tos"
	"github.com/fieldgate/fieldgate/stack/rtsp"
)

// responseTimeout is how long a source gets to answer.
const responseTimeout = 30 * time.Second

// Config says what to ask for, and how it is to come.
type Config struct {
	URI rtsp.URI
	// UDP asks for datagrams. Default: TCP, which loses nothing.
	UDP bool
	// Port is where the data arrives, unless the URI says. Default: a free port.
	Port uint16
	// Interface and TTL apply when the URI's destination is a multicast group.
	Interface string
	TTL       uint8
	// ControlDSCP marks the control channel in both directions. Default: best effort.
	ControlDSCP uint8
}

// A Session is a data channel that has been set up. It keeps itself alive until
// Close. Next is for one goroutine; the other methods are for any.
type Session struct {
	uri  string
	data *channel

	mu      sync.Mutex // held for a whole exchange
	control net.Conn
	in      *bufio.Reader
	cseq    int
	id      string

	closing   sync.Once
	closed    chan struct{}
	keptAlive sync.WaitGroup
}

// Open connects to the source and sets up a session. A refusal is an *rtsp.Error.
func Open(ctx context.Context, cfg Config) (*Session, error) {
	dialer := tos.Dialer(cfg.ControlDSCP)
	dialer.Timeout = responseTimeout
	address := net.JoinHostPort(cfg.URI.Host, strconv.Itoa(int(cmp.Or(cfg.URI.Port, rtsp.DefaultPort))))
	control, err := dialer.DialContext(ctx, "tcp4", address)
	if err != nil {
		return nil, err
	}
	defer context.AfterFunc(ctx, func() { control.Close() })()
	cfg.URI.Port = uint16(control.RemoteAddr().(*net.TCPAddr).Port)
	s := &Session{uri: cfg.URI.String(), control: control, in: bufio.NewReader(control), closed: make(chan struct{})}
	var transport rtsp.Transport
	if s.data, transport, err = listen(cfg, control); err != nil {
		control.Close()
		return nil, fmt.Errorf("open the data channel: %w", err)
	}
	fields, err := s.exchange(rtsp.Setup, rtsp.Header{{Name: "Transport", Value: transport.String()}})
	id, timeout := fields.Session()
	if err == nil && id == "" {
		err = errors.New("SETUP: the response names no session")
	}
	if err != nil {
		s.data.close(nil)
		control.Close()
		return nil, err
	}
	s.id = id
	s.keptAlive.Go(func() { s.keepAlive(time.Duration(timeout) * time.Second / 3) })
	return s, nil
}

func (s *Session) exchange(method string, fields rtsp.Header) (rtsp.Header, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.cseq++
	req := rtsp.Request{Method: method, URI: s.uri, Header: rtsp.Header{{Name: "CSeq", Value: strconv.Itoa(s.cseq)}}}
	if s.id != "" {
		req.Header.Add("Session", s.id)
	}
	req.Header = append(req.Header, fields...)
	s.control.SetDeadline(time.Now().Add(responseTimeout))
	if _, err := s.control.Write(req.Append(nil)); err != nil {
		return nil, fmt.Errorf("%s: %w", method, err)
	}
	resp, err := rtsp.ReadResponse(s.in)
	if fault, ok := errors.AsType[*rtsp.Error](err); ok {
		err = errors.New(fault.Detail) // not a status that the source gave
	}
	switch cseq := resp.Header.Get("CSeq"); {
	case err != nil:
		return nil, fmt.Errorf("%s: read the response: %w", method, err)
	case resp.Status/100 != 2:
		return nil, fmt.Errorf("%s: %w", method, &rtsp.Error{Status: resp.Status, Detail: resp.Header.Get(rtsp.DetailField)})
	case cseq != strconv.Itoa(s.cseq):
		return nil, fmt.Errorf("%s: the response has CSeq %.20q, not %d", method, cseq, s.cseq)
	}
	return resp.Header, nil
}

// keepAlive also notices a source that has forgotten the session. A broken
// control connection alone is no reason to give up data that still flows.
func (s *Session) keepAlive(every time.Duration) {
	tick := time.NewTicker(every)
	defer tick.Stop()
	for {
		select {
		case <-s.closed:
			return
		case <-tick.C:
		}
		_, err := s.exchange(rtsp.Options, nil)
		if refusal, ok := errors.AsType[*rtsp.Error](err); err != nil && (!ok || refusal.Status == rtsp.StatusSessionNotFound) {
			s.data.orphan(fmt.Errorf("the source is gone: %w", err))
			return
		}
	}
}

// Play asks for a range. It returns the times that the requested data covers so
// far, or the zero Range if the source does not say.
func (s *Session) Play(span rtsp.Range, rate rtsp.Rate) (available rtsp.Range, err error) {
	fields, err := s.play(rtsp.Header{{Name: "Range", Value: span.String()}}, rate)
	if r, bad := rtsp.ParseRange(cmp.Or(fields.Get(rtsp.AvailableField), fields.Get("Range"))); bad == nil && r.From.Anchor == rtsp.At && r.Until.Anchor == rtsp.At {
		available = r
	}
	return available, err
}

// Resume goes on from a pause, or changes the rate.
func (s *Session) Resume(rate rtsp.Rate) error {
	_, err := s.play(nil, rate)
	return err
}

func (s *Session) play(fields rtsp.Header, rate rtsp.Rate) (rtsp.Header, error) {
	if err := rate.AddTo(&fields); err != nil {
		return nil, err
	}
	return s.exchange(rtsp.Play, fields)
}

// Pause stops the flow. What is already on its way still arrives.
func (s *Session) Pause() error {
	_, err := s.exchange(rtsp.Pause, nil)
	return err
}

// Close tears the session down, and then closes the data channel (26.4.2).
// A waiting Next returns.
func (s *Session) Close() (err error) {
	s.closing.Do(func() {
		close(s.closed)
		impatient := time.AfterFunc(5*time.Second, func() { s.control.Close() })
		defer impatient.Stop()
		_, err = s.exchange(rtsp.Teardown, rtsp.Header{{Name: "Connection", Value: "close"}})
		s.data.close(net.ErrClosed)
		s.control.Close()
		s.keptAlive.Wait()
	})
	return err
}
