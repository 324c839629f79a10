//go:build !portableudp

package udp

import (
	"net/netip"
	"os"
	"testing"
)

func TestAnIntakeDoesNotAllocate(t *testing.T) {
	in, out := intake(t, Config{}), listen(t, Config{})
	to, buf, batch := netip.AddrPortFrom(localhost, in.LocalAddr().Port()), make([]byte, 64), NewBatch(4, 64)
	next := make(chan struct{})
	defer close(next)
	go func() {
		for range next { // so that reads have to wait
			out.Write(buf, to)
		}
	}()
	if allocs := testing.AllocsPerRun(200, func() {
		next <- struct{}{}
		if n, err := in.ReadBatch(batch); n != 1 {
			t.Fatal(n, err)
		}
	}); allocs != 0 {
		t.Errorf("%v allocations a read", allocs)
	}
}

func TestAnIntakeCountsDropsAndClosesAllThatItOpened(t *testing.T) {
	out := listen(t, Config{})
	before, _ := os.ReadDir("/proc/self/fd")
	in := intake(t, Config{Groups: groups(200), ReadBuffer: 4096})
	for range 100 {
		send(t, out, "unread", netip.AddrPortFrom(group(199), in.LocalAddr().Port()))
	}
	if in.Dropped() == 0 {
		t.Error("no drop was counted")
	}
	if first, second := in.Close(), in.Close(); first != nil || second == nil {
		t.Errorf("closing gave %v, then %v", first, second)
	}
	if after, _ := os.ReadDir("/proc/self/fd"); len(after) > len(before) {
		t.Errorf("%d descriptors became %d", len(before), len(after))
	}
}
