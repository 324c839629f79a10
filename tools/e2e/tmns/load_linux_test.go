package tmns_test

import (
	"net/netip"
	"sync"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/drivers/udp"
	"github.com/fieldgate/fieldgate/firmware/service/tmns/rcsink"
	"github.com/fieldgate/fieldgate/stack/rtsp"
	"github.com/fieldgate/fieldgate/stack/tmns"
	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

// A sender makes numbered messages, a millisecond apart by their timestamps.
type sender struct {
	t     testing.TB
	conn  *udp.Conn
	port  uint16
	mdids uint32
	next  uint32
	batch []udp.Message
	body  []byte
}

func timeOf(i uint32) tmns.Time { return tmns.NewTime(1e9, 0) + tmns.Time(i)*1e6 }

func newSender(t testing.TB, port uint16, mdids uint32, size int) *sender {
	conn, err := udp.Open(udp.Config{Interface: "lo"})
	must(t, err)
	t.Cleanup(func() { conn.Close() })
	p := tmns.Package{PDID: 10, Data: make([]byte, size-tmns.HeaderSize-tmns.PackageHeaderSize)}
	body, _ := p.Append(nil)
	return &sender{t: t, conn: conn, port: port, mdids: mdids, batch: udp.NewBatch(20, size), body: body}
}

// burst sends one batch.
func (s *sender) burst() {
	for i := range s.batch {
		m := tmns.Message{Flags: tmns.FlagStandardHeaders, MDID: 1 + s.next%s.mdids, Sequence: s.next / s.mdids, Time: timeOf(s.next), Payload: s.body}
		s.batch[i].Data, _ = m.Append(s.batch[i].Data[:0])
		s.batch[i].Addr = netip.AddrPortFrom(group(m.MDID), s.port)
		s.next++
	}
	_, err := s.conn.WriteBatch(s.batch)
	must(s.t, err)
}

// fill sends n messages, each step of them only when the recorder has taken the last.
func (s *sender) fill(r *recorder, n, step uint32) {
	for end := s.next + n; s.next < end; {
		for stop := min(s.next+step, end); s.next < stop; {
			s.burst()
		}
		for deadline := time.Now().Add(rig.Patience); ; time.Sleep(time.Millisecond) {
			st := r.status()
			if st.Received == uint64(s.next) && st.Recorder.Messages+1000 >= st.Received {
				break
			}
			if time.Now().After(deadline) {
				s.t.Fatalf("sent %d: %+v, %+v", s.next, st.Counts, st.Recorder)
			}
		}
	}
}

func TestEverySessionStalledOn200MDIDsStaysInTheMemoryBudget(t *testing.T) {
	t.Parallel()
	r := record(t, 200, "record_size = '16MiB'")
	uri, err := rtsp.ParseURI(r.uri("@10>9")) // merging all MDIDs costs a session the most
	must(t, err)
	var closing sync.WaitGroup // each stalled session takes a second to close
	defer closing.Wait()
	for range 16 {
		session, err := rcsink.Open(t.Context(), rcsink.Config{URI: uri})
		must(t, err)
		defer closing.Go(func() { session.Close() })
		_, err = session.Play(rtsp.Range{From: rtsp.Bound{Anchor: rtsp.Start}}, rtsp.Rate{})
		must(t, err)
	}
	s := newSender(t, r.port, 200, 1000)
	for range 120 {
		for range 5 {
			s.burst()
		}
		rig.Eventually(t, "the burst is taken", func() bool { return r.status().Received == uint64(s.next) })
	}
	r.CheckPeak("the recorder")
}

func TestKillWhileRecordingLeavesAReadableStore(t *testing.T) {
	t.Parallel()
	r := record(t, 1, "record_size = '32MiB'\nsync_interval = '100ms'")
	s := newSender(t, r.port, 1, 1000)
	kept := 0
	for round := range uint32(4) {
		first, before := s.next, r.status().Recorder.Messages
		var recorded uint64
		for recorded < before+uint64(500+700*round) {
			s.burst()
			rig.Eventually(t, "the burst is taken", func() bool {
				st := r.status()
				recorded = st.Recorder.Messages
				return st.Received == uint64(s.next-first)
			})
		}
		s.burst()
		r.Kill()
		got := r.up().fetch("")
		if st := r.status().Recorder; uint64(len(got)) < recorded || st.Messages != uint64(len(got)) || st.DamagedSegments > 0 {
			t.Fatalf("round %d: %d messages were recorded and %d read: %+v", round, recorded, len(got), st)
		}
		for i, m := range got[kept:] {
			if m.Time != timeOf(first+uint32(i)) || string(m.Payload) != string(s.body) {
				t.Fatalf("round %d: message %d is at %v", round, i, m.Time)
			}
		}
		kept = len(got)
	}
}
