package tmns

import (
	"context"
	"errors"
	"io"
	"slices"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/firmware/service/tmns/rcsink"
	"github.com/fieldgate/fieldgate/stack/rtsp"
	"github.com/fieldgate/fieldgate/stack/tmns"
)

func (n *node) connect(list string, cfg rcsink.Config) *rcsink.Session {
	n.t.Helper()
	var err error
	cfg.URI, err = rtsp.ParseURI("rtsp://" + n.status().RTSP.Address + "/TmNS/1.0/" + list)
	must(n.t, err)
	s, err := rcsink.Open(context.Background(), cfg)
	must(n.t, err)
	watchdog := time.AfterFunc(patience, func() { s.Close() })
	n.t.Cleanup(func() { watchdog.Stop(); s.Close() })
	return s
}

func drain(t *testing.T, s *rcsink.Session) (messages []tmns.Message) {
	t.Helper()
	for {
		m, err := s.Next()
		if err == io.EOF {
			return messages
		}
		must(t, err)
		kept := *m
		kept.Payload = slices.Clone(m.Payload)
		messages = append(messages, kept)
	}
}

func TestSection26_2_1_2_SinkReceivesByTCPUnicastAndMulticast(t *testing.T) {
	n := start(t, `destinations = ["239.26.9.2"]`)
	n.feed(series(1, 10, 11)...)
	for list, cfg := range map[string]rcsink.Config{"": {}, "&1/": {UDP: true}, "239.26.9.2/": {Interface: "lo"}} {
		s := n.connect(list, cfg)
		available, err := s.Play(rtsp.Everything(), rtsp.Rate{Speed: 100})
		if must(t, err); available.String() != "ptp-clock=10.000000000-11.000000001" {
			t.Errorf("available: %v", available)
		}
		expect(t, drain(t, s), "1#0@10 1#1@11")
		must(t, s.Close())
	}
	if left := n.status().RTSP.Sessions; len(left) > 0 {
		t.Errorf("not torn down: %+v", left)
	}
}

func TestSinkKeepsAPausedSessionAlive(t *testing.T) {
	n := start(t, `session_timeout = "3s"`)
	s := n.connect("", rcsink.Config{})
	_, err := s.Play(rtsp.Everything(), rtsp.Rate{})
	if refusal, ok := errors.AsType[*rtsp.Error](err); !ok || refusal.Status != 412 || refusal.Detail == "" {
		t.Errorf("with nothing recorded: %v", err)
	}
	_, err = s.Play(rtsp.Range{From: rtsp.Bound{Anchor: rtsp.Start}}, rtsp.Rate{})
	must(t, errors.Join(err, s.Pause()))
	time.Sleep(3500 * time.Millisecond)
	n.feed(message(1, 10))
	must(t, s.Resume(rtsp.Rate{}))
	if m, err := s.Next(); err != nil || m.Time != second(10) {
		t.Errorf("got %v, %v", m, err)
	}
}
