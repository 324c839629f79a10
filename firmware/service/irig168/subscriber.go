package irig168

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/fieldgate/fieldgate/stack/irig168"
)

// DefaultFormat returns the format to ask for when the user names none.
func DefaultFormat(d irig168.DataType) irig168.Format {
	if d == irig168.DataTSPI {
		return irig168.Format3DOFHigh
	}
	return 1
}

// ServerAddress reads HOST or HOST:PORT, and returns it with a port.
func ServerAddress(s string) (string, error) {
	host, port, hasPort := strings.Cut(strings.TrimSpace(s), ":")
	if !hasPort {
		port = strconv.Itoa(irig168.DefaultPort)
	}
	if n, err := strconv.ParseUint(port, 10, 16); err != nil || n == 0 || host == "" {
		return "", fmt.Errorf("%q is not HOST or HOST:PORT", s)
	}
	return host + ":" + port, nil
}

// A Subscriber runs one client session over UDP.
type Subscriber struct {
	Server string               // as [ServerAddress] returns it
	Config irig168.ClientConfig // Run supplies Send

	// Grace bounds the wait for the server's statistics once the context has ended. Zero waits out every retry.
	Grace time.Duration
}

// An Outcome is how a [Subscriber]'s session ended.
type Outcome struct {
	irig168.Result
	Malformed uint64 // datagrams and payloads that could not be read
	Network   error  // the latest failure to send or receive, if any
}

// Run subscribes, and returns when the session is over. The end of ctx terminates it in good order.
// The error is for a session that could not be attempted; see [Outcome.Failure] for the rest.
func (s Subscriber) Run(ctx context.Context) (Outcome, error) {
	conn, err := new(net.Dialer).DialContext(ctx, "udp4", s.Server)
	if err != nil {
		return Outcome{}, err
	}
	defer conn.Close()
	conn.(*net.UDPConn).SetReadBuffer(1 << 20) // the system may grant less
	l := &link{conn: conn, notify: s.Config.Notify, t1: s.Config.Timers.WithDefaults().T1}
	s.Config.Send, s.Config.Notify = l.send, l.observe
	if l.client, err = irig168.NewClient(s.Config); err != nil {
		return Outcome{}, err
	}
	defer context.AfterFunc(ctx, func() { conn.SetReadDeadline(time.Unix(1, 0)) })()
	l.run(ctx, s.Grace)
	if l.outcome.Ending == irig168.NotEnded {
		l.outcome.Result = irig168.Result{Ending: irig168.EndedByClient, Reason: irig168.TerminateClientUser, Account: l.client.Account()}
	}
	l.outcome.Malformed = l.client.Malformed()
	return l.outcome, nil
}

// A link joins a client to its socket, which hears no address but the server's.
type link struct {
	conn    net.Conn
	client  *irig168.Client
	notify  func(*irig168.Event)
	t1      time.Duration
	sentAt  time.Time
	outcome Outcome
}

func (l *link) run(ctx context.Context, grace time.Duration) {
	buf := make([]byte, irig168.MaxSize)
	var stopBy time.Time
	stopping := false
	l.client.Start(time.Now())
	for {
		now := time.Now()
		if !stopping && ctx.Err() != nil {
			if stopping = true; grace > 0 {
				stopBy = now.Add(grace)
			}
			l.client.Terminate(now)
		}
		next, limit := l.client.Tick(now), stopBy
		if l.outcome.Ending != irig168.NotEnded {
			// Stay only as long as a server that missed our statistics takes to ask again.
			limit = l.sentAt.Add(l.t1 * 3 / 2)
			if stopping {
				return
			}
		}
		if next.IsZero() || !limit.IsZero() && !now.Before(limit) {
			return
		}
		if l.conn.SetReadDeadline(sooner(next, limit)); stopping || ctx.Err() == nil {
			l.receive(buf)
		}
	}
}

func (l *link) receive(buf []byte) {
	if n, err := l.conn.Read(buf); err == nil {
		l.client.Receive(time.Now(), buf[:n])
	} else if !errors.Is(err, os.ErrDeadlineExceeded) {
		l.outcome.Network = err
	}
}

func (l *link) send(pdu []byte) {
	l.sentAt = time.Now()
	if _, err := l.conn.Write(pdu); err != nil {
		l.outcome.Network = err
	}
}

func (l *link) observe(e *irig168.Event) {
	if e.Kind == irig168.EventEnded {
		l.outcome.Result = *e.Result
	}
	if l.notify != nil {
		l.notify(e)
	}
}

// Failure says in words what went wrong, or returns nil if either side ended the session by choice.
func (o *Outcome) Failure() error {
	text := ""
	switch o.Ending {
	case irig168.EndedRejected:
		if text = "rejected: " + o.Reject.String(); o.Detail != "" {
			text += fmt.Sprintf(" (the server says %.255q)", o.Detail)
		}
		return errors.New(text)
	case irig168.EndedBadAccept:
		return fmt.Errorf("the server's Accept cannot be used: %w", o.Err)
	case irig168.EndedNoResponse:
		text = fmt.Sprintf("server not responding after %d tries", o.Own.Sent.Total)
	case irig168.EndedSilent:
		text = "the server fell silent"
	default:
		return nil
	}
	if o.Malformed > 0 {
		text += fmt.Sprintf("; %d datagrams were not IRIG 168", o.Malformed)
	}
	if o.Network != nil {
		return fmt.Errorf("%s: %w", text, o.Network)
	}
	return errors.New(text)
}
