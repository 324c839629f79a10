// Package gnss follows a satellite receiver, on a serial port or through gpsd,
// and offers its time to the node's clock.
package gnss

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"os"
	"sync/atomic"
	"time"

	"github.com/fieldgate/fieldgate/drivers/serial"
	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/service"
	"github.com/fieldgate/fieldgate/stack/nmea"
)

// Definition is the service's entry in the node's list. Its Load returns a *Service.
var Definition = service.Definition{Name: "gnss", Load: load}

const (
	gpsdPort = 2947
	// maxLine holds gpsd's longest report, which lists every satellite.
	maxLine = 16 << 10
)

// A Service is safe for concurrent use.
type Service struct {
	env     *service.Env
	port    string
	baud    int
	gpsd    netip.AddrPort
	timeout time.Duration
	keeper  timekeeper

	problems     service.Problems
	lines, fixes atomic.Uint64
	latest       service.Value[*nmea.Fix] // nil while the receiver is silent
}

func load(root *config.Table, env *service.Env) service.Service {
	t := root.Table("gnss")
	s := &Service{
		env: env, port: t.Path("port", ""), baud: config.Int(t, "baud", 9600, 0, 4_000_000),
		timeout: t.Duration("timeout", 5*time.Second, 100*time.Millisecond, time.Hour),
	}
	if t.Has("gpsd") {
		s.gpsd = t.AddrPort("gpsd", netip.AddrPortFrom(netip.Addr{}, gpsdPort))
	}
	if t.Has("port") == t.Has("gpsd") {
		t.Errorf("port", `or gnss.gpsd must be set, but not both: write port = "/dev/ttyS1", or gpsd = "127.0.0.1"`)
	}
	s.keeper.clock = env.Find("clock").(clock) // which every node has
	return s
}

// Fix returns the current position, or nil if there is none, and a channel that
// is closed at the next change. A reader that is slow skips fixes.
func (s *Service) Fix() (*nmea.Fix, <-chan struct{}) {
	fix, changed := s.latest.Get()
	if fix == nil || !fix.Valid {
		return nil, changed
	}
	return fix, changed
}

// A source is a serial port or a connection.
type source interface {
	io.ReadCloser
	SetReadDeadline(time.Time) error
}

// A feed takes one line, as nmea.Receiver's Feed does.
type feed func(now time.Time, line []byte, report func(nmea.Fix)) error

func (s *Service) connect(ctx context.Context) (source, feed, error) {
	if !s.gpsd.IsValid() {
		port, err := serial.Open(s.port, s.baud)
		return port, new(nmea.Receiver).Feed, err
	}
	conn, err := (&net.Dialer{Timeout: 10 * time.Second}).DialContext(ctx, "tcp4", s.gpsd.String())
	if err == nil {
		if _, err = io.WriteString(conn, gpsdWatch); err != nil {
			conn.Close()
		}
	}
	return conn, new(gpsdReader).feed, err
}

// Run implements service.Service.
func (s *Service) Run(ctx context.Context) error {
	from, feed, err := s.connect(ctx)
	if err != nil {
		return err
	}
	defer from.Close()
	defer context.AfterFunc(ctx, func() { from.Close() })()
	defer s.latest.Set(nil)
	s.env.Ready()

	// Only a fix renews the deadline: other lines must not keep an old position alive.
	report := func(fix nmea.Fix) {
		from.SetReadDeadline(time.Now().Add(s.timeout))
		s.take(&fix)
	}
	for lines := bufio.NewReaderSize(from, maxLine); ; {
		line, err := lines.ReadSlice('\n')
		switch {
		case ctx.Err() != nil:
			return nil
		case errors.Is(err, os.ErrDeadlineExceeded):
			s.latest.Set(nil)
			from.SetReadDeadline(time.Time{})
			continue
		case err == nil:
			s.lines.Add(1)
			err = feed(time.Now(), line, report)
		case err != bufio.ErrBufferFull:
			return fmt.Errorf("read %s: %w", s.name(), err)
		}
		if err != nil {
			s.problems.Count(s.env.Log, "malformed", s.gpsd, err)
		}
	}
}

// earliest is before any true date. A receiver that has missed a rollover of
// the GPS week number reports one that is 19.6 years ago.
var earliest = time.Date(2026, time.January, 1, 0, 0, 0, 0, time.UTC)

func (s *Service) take(fix *nmea.Fix) {
	if !fix.Time.IsZero() && fix.Time.Before(earliest) {
		s.problems.Count(s.env.Log, "old_date", netip.AddrPort{}, fmt.Errorf("the receiver says that it is %s", fix.Time.Format(time.DateOnly)))
		fix.Time = time.Time{}
	}
	s.keeper.observe(fix)
	if s.latest.Set(fix); fix.Valid {
		s.fixes.Add(1)
	}
}

func (s *Service) name() string {
	if s.gpsd.IsValid() {
		return "gpsd at " + s.gpsd.String()
	}
	return s.port
}
