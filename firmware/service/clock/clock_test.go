package clock

import (
	"encoding/binary"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/drivers/clock"
	"github.com/fieldgate/fieldgate/firmware/diag"
	"github.com/fieldgate/fieldgate/firmware/service"
)

func TestSNTPIsTriedAgainWhenTheRadioComesUp(t *testing.T) {
	server, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	defer server.Close()
	answer := func(stratum byte) {
		b := make([]byte, 48)
		_, from, _ := server.ReadFromUDP(b)
		copy(b[24:32], b[40:])
		b[0], b[1] = 0x24, stratum
		tomorrow := uint64(time.Now().Unix()+86400+2208988800) << 32
		binary.BigEndian.PutUint64(b[32:], tomorrow)
		binary.BigEndian.PutUint64(b[40:], tomorrow)
		server.WriteToUDP(b, from)
	}
	var trust service.Value[clock.Trust]
	env := &service.Env{StateDir: t.TempDir(), Log: slog.New(slog.DiscardHandler), Radio: new(service.Value[service.Link]), Ready: func() {}}
	k := &keeper{env: env, server: server.LocalAddr().(*net.UDPAddr).AddrPort(), interval: time.Hour,
		trust: func() clock.Trust { now, _ := trust.Get(); return now },
		set: func(source string, offset, _ time.Duration) error {
			trust.Set(clock.Trust{Trusted: offset.Round(time.Hour) == 24*time.Hour, Source: source})
			return nil
		}}
	_, failed := k.failure.Get()
	go k.Run(t.Context())
	answer(16)
	<-failed
	if c := k.Checks()[0]; c.Verdict != diag.Warn || !strings.Contains(c.Detail, "does not know the time") {
		t.Errorf("%+v", c)
	}

	_, mended := k.failure.Get()
	env.Radio.Set(service.Link{Up: true})
	answer(1)
	<-mended
	if _, err := os.Stat(filepath.Join(env.StateDir, "set")); err != nil || k.Checks()[0].Verdict != diag.Pass {
		t.Errorf("%+v, %v", k.Checks(), err)
	}
}
