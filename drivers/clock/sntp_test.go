package clock

import (
	"context"
	"encoding/binary"
	"net"
	"strings"
	"testing"
	"time"
)

func reply(received, replied time.Time) (b [sntpSize]byte) {
	b[0], b[1] = 4<<3|modeServer, 2
	for offset, t := range map[int]time.Time{32: received, 40: replied} {
		binary.BigEndian.PutUint64(b[offset:], uint64(t.Unix()+ntpToUnix)<<32|uint64(t.Nanosecond())<<32/1e9)
	}
	return b
}

func TestOffsetAllowsForTheRoundTripAndFor2036(t *testing.T) {
	sent := time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
	for _, offset := range []time.Duration{0, -time.Hour, 20 * 365 * 24 * time.Hour} {
		received := sent.Add(offset + time.Second)
		got, err := decodeSNTP(reply(received, received.Add(time.Second/2)), sent, 2500*time.Millisecond)
		if want := (Sample{offset, time.Second}); got != want || err != nil {
			t.Errorf("got %+v, %v; want %+v", got, err, want)
		}
	}
}

func TestBadAnswersAreRefused(t *testing.T) {
	now := time.Unix(1.8e9, 0)
	for want, spoil := range map[string]func(b []byte){
		"not a time server": func(b []byte) { b[0] = sntpRequest },
		"does not know":     func(b []byte) { b[0] |= leapUnknown << 6 },
		`code "RATE"`:       func(b []byte) { b[1] = 0; copy(b[12:], "RATE") },
		"contradict":        func(b []byte) { b[32]++ },
		"off by 20s":        func(b []byte) { b[9] = 20 },
	} {
		b := reply(now, now)
		spoil(b[:])
		if _, err := decodeSNTP(b, now, 0); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestQueryTakesOnlyTheAnswerToItsRequest(t *testing.T) {
	server, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	defer server.Close()
	go func() {
		var request [sntpSize]byte
		_, from, _ := server.ReadFromUDP(request[:])
		ahead := time.Now().Add(24 * time.Hour)
		stray, answer := reply(time.Now(), time.Now()), reply(ahead, ahead)
		copy(answer[24:32], request[40:])
		server.WriteToUDP(stray[:], from)
		server.WriteToUDP(answer[:], from)
	}()
	address := server.LocalAddr().(*net.UDPAddr).AddrPort()
	if s, err := QuerySNTP(t.Context(), address); err != nil || (s.Offset-24*time.Hour).Abs() > s.MaxError+time.Millisecond {
		t.Errorf("got %+v, %v", s, err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
	defer cancel()
	if _, err := QuerySNTP(ctx, address); err == nil {
		t.Error("a silent server gave the time")
	}
}

func FuzzDecodeSNTP(f *testing.F) {
	now := time.Unix(1.8e9, 0)
	good := reply(now, now)
	f.Add(good[:])
	f.Fuzz(func(t *testing.T, b []byte) {
		var packet [sntpSize]byte
		copy(packet[:], b)
		if s, err := decodeSNTP(packet, now, time.Second); err == nil && (s.MaxError < 0 || s.MaxError > maxUsableError) {
			t.Errorf("accepted %+v", s)
		}
	})
}
