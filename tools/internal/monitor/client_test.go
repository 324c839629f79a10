package monitor

import (
	"errors"
	"net/netip"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/drivers/udp"
	"github.com/fieldgate/fieldgate/stack/mib"
	"github.com/fieldgate/fieldgate/stack/mib/port"
)

func socket(t testing.TB) *udp.Conn {
	conn, err := udp.Open(udp.Config{Addr: netip.MustParseAddrPort("127.0.0.1:0")})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	return conn
}

// scripted returns a service port that gives each request to answer.
func scripted(t *testing.T, answer func(port.Request) []port.Reply) *udp.Conn {
	conn := socket(t)
	go func() {
		for buf := make([]byte, mib.MaxSize); ; {
			n, from, err := conn.Read(buf)
			var request port.Request
			if err != nil || request.Decode(buf[:n]) != nil {
				return
			}
			for _, reply := range answer(request) {
				reply.ID += request.ID
				wire, _ := reply.Append(nil)
				conn.Write(wire, from)
			}
		}
	}()
	return conn
}

func dialed(t *testing.T, timeout time.Duration, answer func(port.Request) []port.Reply) *Client {
	c, err := Dial(scripted(t, answer).LocalAddr(), timeout)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { c.Close() })
	return c
}

func built(build func(*mib.Builder)) (e mib.Element) {
	b := mib.NewBuilder(nil)
	build(&b)
	wire, _ := b.Finish()
	e.Decode(wire)
	return e
}

var (
	one      = built(func(b *mib.Builder) { b.Byte(1) })
	accepted = port.Reply{Result: port.OK, Items: []mib.Element{built((&port.Reading{ID: 2, Value: one}).Build)}}
)

func token(n int64) port.Reply { return port.Reply{Result: port.NeedToken, Token: n} }

func TestASetWhoseReplyIsLostIsRepeatedWithTheSameID(t *testing.T) {
	var first atomic.Int64
	c := dialed(t, time.Minute, func(r port.Request) []port.Reply {
		switch {
		case r.Token != 5:
			return []port.Reply{{ID: 1, Result: port.Denied}, token(5), token(5)} // a stranger's reply, and a duplicate
		case first.CompareAndSwap(0, r.ID) || first.Load() != r.ID:
			return nil
		}
		return []port.Reply{accepted}
	})
	if _, err := c.Set(t.Context(), 1, 2, one); err != nil {
		t.Error(err)
	}
}

func TestASetIsNotRepeatedAcrossARestartOfTheBoard(t *testing.T) {
	var applied atomic.Int32
	c := dialed(t, time.Minute, func(r port.Request) []port.Reply {
		if valid := int64(5 + applied.Load()); r.Token != valid {
			return []port.Reply{token(valid)}
		}
		applied.Add(1) // and the power fails before the reply
		return nil
	})
	if _, err := c.Set(t.Context(), 1, 2, one); !errors.Is(err, ErrUnknownOutcome) || applied.Load() != 1 {
		t.Errorf("%v, applied %d times", err, applied.Load())
	}
}

func TestClientGivesUpOnSilenceAndOnEndlessLists(t *testing.T) {
	silent := dialed(t, 50*time.Millisecond, func(port.Request) []port.Reply { return nil })
	if _, err := silent.Set(t.Context(), 1, 2, one); err == nil || errors.Is(err, ErrUnknownOutcome) {
		t.Errorf("a set that never had a token: %v", err)
	}
	endless := dialed(t, time.Minute, func(port.Request) []port.Reply { return []port.Reply{{Result: port.OK, Next: 1}} })
	if _, _, err := endless.Devices(t.Context()); err == nil || !strings.Contains(err.Error(), "does not end") {
		t.Error(err)
	}
}
