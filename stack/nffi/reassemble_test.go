package nffi

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"
)

// feed returns the messages that the datagrams complete.
func feed(r *Reassembler, now time.Duration, datagrams ...[]byte) (messages [][]byte) {
	for _, d := range datagrams {
		h, segment, _ := Layout{}.Decode(d)
		if payload, _ := r.Add(now, h, segment); payload != nil {
			messages = append(messages, bytes.Clone(payload))
		}
	}
	return messages
}

func from(system, id int) Header {
	h := sample
	h.Source.System, h.ID = uint8(system), uint8(id)
	return h
}

func wantMessages(t *testing.T, got [][]byte, want ...[]byte) {
	t.Helper()
	if !slices.EqualFunc(got, want, bytes.Equal) {
		t.Errorf("got %d messages, want %d, or their content differs", len(got), len(want))
	}
}

func TestPF030_AnyOrderAnyDuplicatesAndAnMTUPerSender(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var datagrams [][]byte
		sent := map[string]bool{}
		for system := range rapid.IntRange(1, 4).Draw(t, "senders") {
			mtu := rapid.IntRange(16, 1456).Draw(t, "mtu")
			for id := range rapid.IntRange(1, 3).Draw(t, "messages") {
				payload := noise(rapid.IntRange(8, 4000).Draw(t, "size"), byte(4*system+id))
				sent[string(payload)] = false
				datagrams = append(datagrams, cut(from(system, id), payload, mtu)...)
			}
		}
		datagrams = append(datagrams, rapid.SliceOfN(rapid.SampledFrom(datagrams), 0, 20).Draw(t, "duplicates")...)
		for _, m := range feed(new(Reassembler), 0, rapid.Permutation(datagrams).Draw(t, "order")...) {
			if _, known := sent[string(m)]; !known {
				t.Fatal("a message came out that nobody sent")
			}
			sent[string(m)] = true
		}
		for m, arrived := range sent {
			if !arrived {
				t.Fatalf("a message of %d bytes did not arrive", len(m))
			}
		}
	})
}

func TestB1_ANewerMessageWithTheSameKeyReplacesTheOld(t *testing.T) {
	later := sample
	later.Timestamp += maxSkew + 1
	for name, c := range map[string]struct {
		header Header
		size   int
		held   int // the old message's segment that is held
	}{
		"another length":    {sample, 290, 2},
		"another timestamp": {later, 300, 2},
		"other bytes":       {sample, 300, 0},
	} {
		t.Run(name, func(t *testing.T) {
			var r Reassembler
			feed(&r, 0, cut(sample, noise(300, 1), 100)[c.held])
			newer := noise(c.size, 2)
			wantMessages(t, feed(&r, 0, cut(c.header, newer, 100)...), newer)
			if r.Incomplete(0) != 1 || r.Pending() != 0 {
				t.Errorf("incomplete %d, pending %d", r.Incomplete(0), r.Pending())
			}
		})
	}
}

func TestB1_AWrappedIdentifierDoesNotMixMessages(t *testing.T) {
	var r Reassembler
	feed(&r, 0, cut(from(1, 0), noise(200, 1), 100)[1])
	for id := 1; id < 256; id++ {
		feed(&r, 0, cut(from(1, id), []byte("short"), 100)...)
	}
	newer := noise(200, 2)
	wantMessages(t, feed(&r, 0, cut(from(1, 0), newer, 100)...), newer)
}

func TestB1_OldSegmentsTimeOut(t *testing.T) {
	payload := noise(200, 1)
	datagrams := cut(sample, payload, 100)
	r := Reassembler{Timeout: time.Second}
	feed(&r, 0, datagrams[0])
	wantMessages(t, feed(&r, time.Second, datagrams[1]), payload)

	r = Reassembler{Timeout: time.Second}
	feed(&r, 0, datagrams[0])
	wantMessages(t, feed(&r, time.Second+1, datagrams[1]))
	if got := r.Incomplete(time.Second + 1); got != 1 {
		t.Errorf("incomplete = %d", got)
	}
}

func TestB1_AnAssembledMessageLeavesNoSegments(t *testing.T) {
	var r Reassembler
	datagrams := cut(sample, noise(200, 1), 100)
	feed(&r, 0, datagrams...)
	wantMessages(t, feed(&r, 0, datagrams[1]))
	if got := r.Incomplete(time.Hour); got != 0 {
		t.Errorf("a late duplicate counts as %d lost messages", got)
	}
}

func TestAFloodDisplacesOnlyItself(t *testing.T) {
	var r Reassembler
	payload := noise(200, 1)
	honest := cut(from(1, 0), payload, 100)
	feed(&r, 0, honest[0])
	for id := range 1000 {
		feed(&r, time.Duration(id), cut(from(2, id), noise(300+id, 2), 200)[1])
	}
	if r.Pending() != MaxPartial {
		t.Errorf("%d partial messages are kept", r.Pending())
	}
	wantMessages(t, feed(&r, 1000, honest[1]), payload)
}

func TestASegmentThatContradictsItsLengthIsRefused(t *testing.T) {
	for _, c := range []struct{ length, segment, size int }{{10, 0, 11}, {10, 0, 0}, {10, 1, 10}, {10, 10, 1}} {
		h := Header{Length: uint16(c.length), Segment: uint8(c.segment)}
		if got, err := new(Reassembler).Add(0, h, make([]byte, c.size)); got != nil || !errors.Is(err, ErrLength) {
			t.Errorf("%+v: %v", c, err)
		}
	}
}

// roundTrip fragments and reassembles payload, and returns the result.
func roundTrip(r *Reassembler, h Header, payload, buf []byte) (whole []byte) {
	f, _ := Layout{}.Fragment(h, payload, DefaultMTU)
	for f.More() {
		h, segment, _ := Layout{}.Decode(f.Append(buf[:0]))
		whole, _ = r.Add(0, h, segment)
	}
	return whole
}

func TestNoAllocationPerPacket(t *testing.T) {
	var r Reassembler
	h, payload, buf := sample, noise(9000, 1), make([]byte, 1500)
	step := func() {
		h.ID++
		if len(roundTrip(&r, h, payload, buf)) != len(payload) {
			t.Fatal("the message did not arrive")
		}
		Layout{}.Decode(buf[:3])
		r.Add(0, Header{Length: 1}, buf)
		r.Add(0, Header{Length: 9000, ID: h.ID, Segment: 1}, buf) // never completed
	}
	for range 1000 { // until every slot has held a whole message
		step()
	}
	if n := testing.AllocsPerRun(500, step); n != 0 {
		t.Errorf("%v allocations a message", n)
	}
}

func FuzzReassembler(f *testing.F) {
	f.Add(bytes.Join(cut(sample, noise(12, 1), 4), nil), uint8(4))
	f.Fuzz(func(t *testing.T, stream []byte, size uint8) {
		var r Reassembler
		for datagram := range slices.Chunk(stream, HeaderSize+int(size)) {
			h, segment, err := Layout{}.Decode(datagram)
			if err != nil {
				continue
			}
			if payload, _ := r.Add(0, h, segment); payload != nil && len(payload) != int(h.Length) {
				t.Fatalf("%d bytes came out under a length of %d", len(payload), h.Length)
			}
		}
		if r.Pending() > MaxPartial {
			t.Fatalf("%d partial messages", r.Pending())
		}
	})
}

// BenchmarkRoundTrip compares with the three copies that the work needs.
func BenchmarkRoundTrip(b *testing.B) {
	for _, size := range []int{4000, 40000} {
		b.Run(fmt.Sprint(size, "B"), func(b *testing.B) {
			var r Reassembler
			payload, buf, spare := noise(size, 1), make([]byte, 1500), make([]byte, size)
			for b.Loop() {
				roundTrip(&r, sample, payload, buf)
			}
			began := time.Now()
			for range 3 * b.N {
				copy(spare, payload)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(time.Since(began)), "x-time-of-copies")
		})
	}
}
