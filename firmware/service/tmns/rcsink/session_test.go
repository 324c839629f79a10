package rcsink

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/stack/rtsp"
	"github.com/fieldgate/fieldgate/stack/tmns"
)

// script runs a source that answers every request with 200, and sends data at
// PLAY. The channel reports each method, and then how the data connection ended.
func script(t *testing.T, data []byte, hangUp bool) (*Session, <-chan string) {
	l, err := net.Listen("tcp4", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer l.Close()
	events := make(chan string, 16)
	go func() {
		defer close(events)
		control, _ := l.Accept()
		defer control.Close()
		var channel net.Conn
		for in := bufio.NewReader(control); ; {
			req, err := rtsp.ReadRequest(in)
			if err != nil {
				break
			}
			events <- req.Method
			switch req.Method {
			case rtsp.Setup:
				port, _ := strings.CutPrefix(req.Header.Get("Transport"), "TMNS/TMNSP/TCP;unicast;client_port=")
				if channel, err = net.Dial("tcp4", "127.0.0.1:"+port); err != nil {
					return
				}
				defer channel.Close()
			case rtsp.Play:
				if channel.Write(data); hangUp {
					channel.Close()
				}
			case rtsp.Teardown:
				channel.SetDeadline(time.Now().Add(50 * time.Millisecond))
				if _, err := channel.Read(make([]byte, 1)); err == io.EOF {
					events <- "closed early"
				}
			}
			fmt.Fprintf(control, "RTSP/1.0 200 OK\r\nCSeq: %s\r\nSession: 1234\r\n\r\n", req.Header.Get("CSeq"))
		}
		channel.SetDeadline(time.Now().Add(time.Minute))
		_, err := channel.Read(make([]byte, 1))
		events <- fmt.Sprint(err)
	}()
	s, err := Open(context.Background(), Config{URI: rtsp.URI{Host: "127.0.0.1", Port: uint16(l.Addr().(*net.TCPAddr).Port)}})
	if err == nil {
		_, err = s.Play(rtsp.Everything(), rtsp.Rate{})
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { s.Close() })
	return s, events
}

func wire(flags tmns.Flags) []byte {
	m := tmns.Message{MDID: 7, Flags: flags, Payload: []byte("data")}
	b, _ := m.Append(nil)
	return b
}

func TestSection26_4_2_1_SinkListensBeforeSetupAndClosesAfterTeardown(t *testing.T) {
	s, events := script(t, wire(0), false)
	if _, err := s.Next(); errors.Join(err, s.Close()) != nil {
		t.Fatal(err)
	}
	var got []string
	for e := range events {
		got = append(got, e)
	}
	if fmt.Sprint(got) != "[SETUP PLAY TEARDOWN EOF]" {
		t.Errorf("the source saw %q", got)
	}
}

func TestSection26_4_3_2_SinkAsksForTCP(t *testing.T) {
	s, _ := script(t, nil, false)
	data, transport, err := listen(Config{}, s.control)
	if err != nil || !strings.HasPrefix(transport.String(), "TMNS/TMNSP/TCP;") {
		t.Fatalf("%v, %v", transport, err)
	}
	data.close(nil)
}

func TestSection26_4_2_2_EndOfDataMayRideOnTheLastMessage(t *testing.T) {
	s, _ := script(t, wire(tmns.FlagEndOfData), false)
	if m, err := s.Next(); err != nil || string(m.Payload) != "data" {
		t.Fatalf("got %v, %v", m, err)
	}
	if _, err := s.Next(); err != io.EOF {
		t.Errorf("then %v", err)
	}
}

func TestABrokenChannelIsNeverTakenForTheEnd(t *testing.T) {
	huge := wire(0)
	huge[12] = 0x7f
	for want, data := range map[string][]byte{
		"before End of Data": wire(0)[:26],
		"version is not 1":   []byte(strings.Repeat("junk", 10)),
		"over the limit":     huge,
	} {
		s, _ := script(t, data, true)
		if _, err := s.Next(); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
