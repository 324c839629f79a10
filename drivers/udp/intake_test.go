package udp

import (
	"encoding/binary"
	"net/netip"
	"testing"
	"time"
)

func intake(t *testing.T, cfg Config) *Intake {
	t.Helper()
	cfg.Interface = "lo"
	in, err := OpenIntake(cfg)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { in.Close() })
	return in
}

func TestOnlyADenseStreamIsPaused(t *testing.T) {
	var d density
	now := time.Unix(0, 0)
	for _, step := range []struct {
		reads, each int
		apart       time.Duration
		dense       bool
	}{
		{100, 1, time.Millisecond, false},
		{100, 10, time.Second, false}, // messages of ten fragments
		{100, 1, 100 * time.Microsecond, true},
		{100, 3, 300 * time.Microsecond, true}, // the same stream, once it is paused
		{10, 1, time.Millisecond, false},
	} {
		for range step.reads {
			now = now.Add(step.apart)
			d.count(now, step.each)
		}
		if d.dense != step.dense {
			t.Errorf("%+v: dense is %v", step, d.dense)
		}
	}
}

// Each burst is sent only once the last was read, so the reader must be woken again and again.
func TestAnIntakeMissesNoWakeUpAndKeepsTheOrder(t *testing.T) {
	in, out := intake(t, Config{Groups: groups(2)}), listen(t, Config{})
	to := netip.AddrPortFrom(group(1), in.LocalAddr().Port())
	got := make(chan uint32, 64)
	go func() {
		defer close(got)
		for batch := NewBatch(8, 4); ; {
			n, err := in.ReadBatch(batch)
			if err != nil {
				return
			}
			for _, m := range batch[:n] {
				got <- binary.BigEndian.Uint32(m.Data)
			}
		}
	}()
	giveUp := time.AfterFunc(time.Minute, func() { in.Close() })
	defer giveUp.Stop()
	var sent, read uint32
	for round := range 1000 {
		for range 1 + round%20 {
			send(t, out, string(binary.BigEndian.AppendUint32(nil, sent)), to)
			sent++
		}
		for ; read < sent; read++ {
			if n, open := <-got; n != read || !open {
				t.Fatalf("datagram %d came as %d (open: %v)", read, n, open)
			}
		}
	}
	if err := in.Close(); err != nil {
		t.Error(err)
	}
	if _, open := <-got; open {
		t.Error("a datagram came twice")
	}
}
