package rcsource

import (
	"context"
	"fmt"
	"strings"

	"github.com/fieldgate/fieldgate/firmware/service/tmns/internal/extract"
	"github.com/fieldgate/fieldgate/stack/rtsp"
)

const public = "OPTIONS, SETUP, TEARDOWN, PLAY, PAUSE"

func isNumber(s string) bool { return s != "" && len(s) <= 20 && strings.Trim(s, "0123456789") == "" }

// handle carries out a request, and returns the fields of its response.
func (c *conn) handle(ctx context.Context, req *rtsp.Request) (fields rtsp.Header, err error) {
	id, _ := req.Header.Session()
	s := c.server.find(id, c.peer.Addr())
	for _, own := range append(c.server.sessionsOf(c), s) {
		if own != nil && (own == s || id == "") {
			own.touch()
		}
	}
	if s != nil {
		fields.Add("Session", s.id)
	}
	switch required := req.Header.Get("Require"); {
	case !isNumber(req.Header.Get("CSeq")):
		return fields, rtsp.Errorf(rtsp.StatusBadRequest, "a request needs a CSeq number")
	case required != "":
		fields.Add("Unsupported", required)
		return fields, rtsp.Errorf(rtsp.StatusUnsupportedOption, "no option is supported")
	}
	switch req.Method {
	case rtsp.Options:
		fields.Add("Public", public)
		if id == "" || s != nil {
			return fields, nil
		}
	case rtsp.Setup:
		if id == "" {
			return c.setup(ctx, req)
		}
		if s != nil {
			return fields, rtsp.Errorf(rtsp.StatusWrongState, "the session is already set up; leave Session out to get another")
		}
	case rtsp.Play, rtsp.Pause, rtsp.Teardown:
		if s != nil {
			return fields, s.handle(req, &fields)
		}
	default:
		fields.Add("Public", public)
		return fields, rtsp.Errorf(rtsp.StatusNotImplemented, "the method %.40q is not supported", req.Method)
	}
	return fields, errNoSession
}

var errNoSession = rtsp.Errorf(rtsp.StatusSessionNotFound, "no such session: it was never set up from this address, or has ended")

func (c *conn) setup(ctx context.Context, req *rtsp.Request) (fields rtsp.Header, err error) {
	server := c.server
	uri, err := rtsp.ParseURI(req.URI)
	if err != nil {
		return nil, err
	}
	transport, err := c.chooseTransport(ctx, uri, req.Header)
	if err != nil {
		return nil, err
	}
	if _, err := extract.New(uri.List, server.Catalog()); err != nil {
		return nil, err
	}
	if !server.reserve() {
		return nil, rtsp.Errorf(rtsp.StatusUnavailable, "all %d sessions are in use", server.MaxSessions)
	}
	var s *session
	defer func() { server.commit(s) }()
	ch, err := c.openChannel(ctx, transport, uri.DSCP)
	if err != nil {
		return nil, rtsp.Errorf(rtsp.StatusDestinationUnreachable, "open the data channel: %v", err)
	}
	s = newSession(c, uri, transport, ch)
	fields.Add("Session", fmt.Sprintf("%s;timeout=%d", s.id, max(int(server.Timeout.Seconds()), 1)))
	fields.Add("Transport", transport.String())
	return fields, nil
}

// handle carries out PLAY, PAUSE or TEARDOWN.
func (s *session) handle(req *rtsp.Request, fields *rtsp.Header) error {
	if req.Method == rtsp.Teardown {
		s.server.end(s)
		return nil
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case s.ended:
		return errNoSession
	case req.Method == rtsp.Play:
		return s.play(req, fields)
	case s.player == nil:
		return rtsp.Errorf(rtsp.StatusWrongState, "nothing has been played yet")
	}
	s.player.gate.Set(gate{paused: true})
	return nil
}

// play starts on a range. With no range, a session that has one goes on with it.
func (s *session) play(req *rtsp.Request, fields *rtsp.Header) error {
	rate, err := rtsp.ParseRate(req.Header)
	if err != nil {
		return err
	}
	span := rtsp.Everything()
	text, hasRange := req.Header.Lookup("Range")
	if hasRange {
		if span, err = rtsp.ParseRange(text); err != nil {
			return err
		}
	}
	uri, err := s.uriFor(req.URI)
	if err != nil {
		return err
	}
	if s.channel.spent.Load() {
		return errChannelClosed
	}
	if s.player == nil || hasRange {
		next, err := newPlayer(s, uri, span)
		if err != nil {
			return err
		}
		if s.stop(); s.channel.spent.Load() {
			s.channel.close()
			return errChannelClosed
		}
		next.gate.Set(gate{rate: rate})
		s.start(next)
	} else {
		s.player.gate.Set(gate{rate: rate})
	}
	fields.Add("Range", s.player.span.String())
	if w := s.player.available; !w.Empty() {
		available := rtsp.Range{From: rtsp.Bound{Anchor: rtsp.At, Time: w.First}, Until: rtsp.Bound{Anchor: rtsp.At, Time: w.Last + 1}}
		fields.Add(rtsp.AvailableField, available.String())
	}
	if rate.Speed != 0 {
		fields.Add("Speed", req.Header.Get("Speed"))
	}
	return nil
}

var errChannelClosed = rtsp.Errorf(rtsp.StatusWrongState, "the data channel has been closed; set up a new session")

// uriFor lets the URI of a PLAY choose the data if it has a list, as it may
// when the SETUP named only the source. The channel stays as it was set up.
func (s *session) uriFor(text string) (rtsp.URI, error) {
	if text == "*" {
		return s.uri, nil
	}
	uri, err := rtsp.ParseURI(text)
	if err == nil && uri.List.String() == "" {
		uri.List = s.uri.List
	}
	uri.Playback, uri.CurrentTime = uri.Playback || s.uri.Playback, uri.CurrentTime || s.uri.CurrentTime
	return uri, err
}
