package clock

import (
	"context"
	"crypto/rand"
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"time"
)

// An SNTP packet (RFC 4330), by byte:
//
//	0 leap (2 bits), version (3), mode (3); 1 stratum; 4 root delay; 8 root dispersion;
//	12 reference id; 24 origin time; 32 receive time; 40 transmit time
const (
	sntpSize    = 48
	sntpRequest = 4<<3 | 3
	modeServer  = 4
	leapUnknown = 3
	// ntpToUnix is the seconds from 1900 to 1970.
	ntpToUnix = 2208988800
	// maxUsableError is the most doubt that an answer may carry. A slow radio alone adds a second or two.
	maxUsableError = 8 * time.Second
)

// A Sample is one reading of another clock.
type Sample struct {
	// Offset is the other clock minus ours.
	Offset time.Duration
	// MaxError bounds the error of Offset.
	MaxError time.Duration
}

// QuerySNTP asks a time server once, and waits for its answer until ctx ends. It sets nothing.
func QuerySNTP(ctx context.Context, server netip.AddrPort) (Sample, error) {
	conn, err := net.DialUDP("udp", nil, net.UDPAddrFromAddrPort(server))
	if err != nil {
		return Sample{}, err
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { conn.Close() })()
	// A random transmit time ties the answer to the request, and cannot be guessed.
	request := [sntpSize]byte{sntpRequest}
	rand.Read(request[40:])
	sent := time.Now()
	if _, err := conn.Write(request[:]); err != nil {
		return Sample{}, err
	}
	for {
		var reply [sntpSize]byte
		n, err := conn.Read(reply[:])
		if err != nil && ctx.Err() != nil {
			return Sample{}, fmt.Errorf("%s does not answer", server)
		}
		if err != nil {
			return Sample{}, err
		}
		if n == sntpSize && [8]byte(reply[24:]) == [8]byte(request[40:]) {
			return decodeSNTP(reply, sent, time.Since(sent))
		}
	}
}

func decodeSNTP(reply [sntpSize]byte, sent time.Time, elapsed time.Duration) (Sample, error) {
	switch stratum := reply[1]; {
	case reply[0]&7 != modeServer || [8]byte(reply[40:]) == [8]byte{}:
		return Sample{}, errors.New("the answer is not a time server's")
	case reply[0]>>6 == leapUnknown || stratum > 15:
		return Sample{}, errors.New("the server does not know the time itself")
	case stratum == 0:
		return Sample{}, fmt.Errorf("the server refuses, with the code %q", reply[12:16])
	}
	received, replied := ntpTime(reply[32:]), ntpTime(reply[40:])
	held := replied.Sub(received)
	if held < 0 || held > elapsed+time.Second {
		return Sample{}, errors.New("the server's times contradict each other")
	}
	oneWay := max(elapsed-held, 0) / 2
	s := Sample{received.Sub(sent.Round(0)) - oneWay, oneWay + ntpShort(reply[4:])/2 + ntpShort(reply[8:])}
	if s.MaxError > maxUsableError {
		return Sample{}, fmt.Errorf("the answer could be off by %s", s.MaxError.Round(time.Second))
	}
	return s, nil
}

// ntpTime reads a timestamp as a time from 1970 to 2106, across the wrap of its seconds in 2036.
func ntpTime(b []byte) time.Time {
	seconds, fraction := binary.BigEndian.Uint32(b)-ntpToUnix, binary.BigEndian.Uint32(b[4:])
	return time.Unix(int64(seconds), int64(fraction)*1e9>>32)
}

func ntpShort(b []byte) time.Duration {
	return time.Duration(binary.BigEndian.Uint32(b)) * time.Second >> 16
}
