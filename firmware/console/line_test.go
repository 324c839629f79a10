package console

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"net"
	"testing"
	"testing/synctest"
	"time"
)

// A uart is one end of a cable, which spoils about one byte in every.
type uart struct {
	net.Conn
	baud   int
	every  int
	random *rand.Rand
}

func (u uart) Write(b []byte) (int, error) {
	var out []byte
	for _, c := range b {
		switch {
		case u.every == 0 || u.random.IntN(u.every) != 0:
			out = append(out, c)
		case u.random.IntN(3) == 0: // lost
		case u.random.IntN(2) == 0:
			out = append(out, c^1<<u.random.IntN(8))
		default:
			out = append(append(out, "[   12.345678] usb 1-1: USB disconnect\r\n"...), c)
		}
	}
	time.Sleep(time.Duration(len(out)) * 10 * time.Second / time.Duration(u.baud))
	_, err := u.Conn.Write(out)
	return len(b), err
}

func cable(every int) (a, b uart) {
	x, y := net.Pipe()
	return uart{x, 115200, every, rand.New(rand.NewPCG(1, 2))}, uart{y, 115200, every, rand.New(rand.NewPCG(3, 4))}
}

func closeAtEnd(t *testing.T, l *Line) *Line {
	t.Cleanup(func() { l.Close(); time.Sleep(2 * silenceLimit) })
	return l
}

func echo(l *Line) {
	for {
		c, err := l.Accept()
		if err != nil {
			return
		}
		go func() { io.Copy(c, c); c.Close() }()
	}
}

func dial(t *testing.T, l *Line) net.Conn {
	t.Helper()
	c, err := l.Dial(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func roundTrip(t *testing.T, c net.Conn, size int) {
	t.Helper()
	want, got := make([]byte, size), make([]byte, size)
	rand.NewChaCha8([32]byte{byte(size)}).Read(want)
	go c.Write(want)
	if _, err := io.ReadFull(c, got); err != nil || !bytes.Equal(got, want) {
		t.Errorf("%d bytes came back changed, or not at all: %v", size, err)
	}
}

func TestConnectionsSurviveNoise(t *testing.T) {
	for _, every := range []int{0, 2000, 150} {
		synctest.Test(t, func(t *testing.T) {
			a, b := cable(every)
			go echo(closeAtEnd(t, Listen(b)))
			l := closeAtEnd(t, Connect(a))
			first, second := dial(t, l), dial(t, l)
			done := make(chan struct{})
			go func() { roundTrip(t, first, 20_000); close(done) }()
			roundTrip(t, second, 20_001)
			<-done
			time.Sleep(10 * silenceLimit)
			roundTrip(t, first, 10)
		})
	}
}

func TestDialOutlastsABootThatEchoes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, b := cable(0)
		listening := make(chan *Line, 1)
		go func() {
			b.SetReadDeadline(time.Now().Add(20 * time.Second))
			io.Copy(b, b)
			b.SetReadDeadline(time.Time{})
			l := Listen(b)
			listening <- l
			echo(l)
		}()
		roundTrip(t, dial(t, closeAtEnd(t, Connect(a))), 100)
		closeAtEnd(t, <-listening)
	})
}

func TestDialGivesUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, b := cable(0)
		go io.Copy(io.Discard, b)
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		defer cancel()
		if _, err := closeAtEnd(t, Connect(a)).Dial(ctx); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("got %v", err)
		}
	})
}

func TestASlowReaderGetsEverythingBeforeTheEnd(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, b := cable(0)
		server := closeAtEnd(t, Listen(b))
		want := bytes.Repeat([]byte("log line\n"), 5000)
		go func() {
			c, _ := server.Accept()
			c.Write(want)
			c.Close()
		}()
		c := dial(t, closeAtEnd(t, Connect(a)))
		time.Sleep(3 * silenceLimit)
		if got, err := io.ReadAll(c); err != nil || !bytes.Equal(got, want) {
			t.Errorf("got %d of %d bytes: %v", len(got), len(want), err)
		}
	})
}

func TestReadSaysWhyTheBoardWentAway(t *testing.T) {
	for want, reply := range map[error]func(frame) []byte{
		errSilent:    func(frame) []byte { return nil },
		errRestarted: func(f frame) []byte { return frame{from: board, kind: kindUnknown, session: f.session}.encode() },
	} {
		synctest.Test(t, func(t *testing.T) {
			a, b := cable(0)
			go func() {
				buffer := make([]byte, maxFrame)
				for n, err := b.Read(buffer); err == nil; n, err = b.Read(buffer) {
					if f := readAll(buffer[:n])[0]; f.kind == kindOpen {
						b.Write(frame{from: board, kind: kindAck, session: f.session}.encode())
					} else if wire := reply(f); wire != nil {
						b.Write(wire)
					}
				}
			}()
			if _, err := dial(t, closeAtEnd(t, Connect(a))).Read(make([]byte, 1)); err != want {
				t.Errorf("got %v, want %v", err, want)
			}
		})
	}
}

func TestOneConnectionTooManyEndsTheOldest(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, b := cable(0)
		go echo(closeAtEnd(t, Listen(b)))
		l := closeAtEnd(t, Connect(a))
		oldest := dial(t, l)
		for range maxSessions {
			roundTrip(t, dial(t, l), 10)
		}
		if _, err := oldest.Read(make([]byte, 1)); err == nil {
			t.Error("the oldest connection is still open")
		}
	})
}

// The time is virtual, so the share does not depend on the machine. The session number is fixed,
// since it decides which bytes of a frame need escapes, and so where the seeded noise falls.
func TestAStreamUsesMostOfTheLineAtAnySpeed(t *testing.T) {
	for _, c := range []struct {
		baud, every int
		least       float64
	}{{115200, 0, 0.9}, {9600, 0, 0.85}, {1200, 0, 0.7}, {115200, 10_000, 0.6}, {115200, 1000, 0.25}} {
		synctest.Test(t, func(t *testing.T) {
			a, b := cable(c.every)
			a.baud, b.baud = c.baud, c.baud
			server, client := closeAtEnd(t, Listen(b)), closeAtEnd(t, Connect(a))
			client.SetBaud(c.baud)
			text := bytes.Repeat([]byte("base64text"), 20_000)
			sender, err := client.open(t.Context(), 0x41424344)
			if err != nil {
				t.Fatal(err)
			}
			go sender.Write(text)
			conn, _ := server.Accept()
			began := time.Now()
			_, err = io.CopyN(io.Discard, conn, int64(len(text)))
			share := float64(len(text)) * 10 / float64(c.baud) / time.Since(began).Seconds()
			if t.Logf("%d baud, one byte in %d spoilt: %.0f%% of the line", c.baud, c.every, 100*share); err != nil || share < c.least {
				t.Errorf("less than %.0f%%: %v", 100*c.least, err)
			}
		})
	}
}

func TestSpoiltFramesDoNotPassForTyping(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, b := cable(0)
		server, l := closeAtEnd(t, Listen(b)), closeAtEnd(t, Connect(a))
		go echo(server)
		c := dial(t, l)
		time.Sleep(time.Minute)
		io.WriteString(a, "rest of a frame\n")
		c.Close()
		time.Sleep(time.Second)
		const typed = "a~b~1c~\r"
		io.WriteString(a, typed)
		synctest.Wait()
		var got []byte
		for len(server.Typed()) > 0 {
			got = append(got, <-server.Typed())
		}
		if string(got) != typed {
			t.Errorf("got %q", got)
		}
	})
}
