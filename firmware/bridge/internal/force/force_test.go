package force

import (
	"context"
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/fieldgate/fieldgate/firmware/bridge/internal/tally"
	"github.com/fieldgate/fieldgate/firmware/service/jdss"
	gateway "github.com/fieldgate/fieldgate/stack/jdss"
	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/nffi"
	"github.com/fieldgate/fieldgate/stack/ownforce"
)

// A bench is a force in virtual time, whose gateway "m" writes a transcript of what it is given.
type bench struct {
	*Force
	Gateway // the methods that no test reaches
	t       *testing.T
	tally   *tally.Tally
	reader  *Reader
	start   time.Time

	lock    sync.Mutex
	lines   []string
	refusal error
}

func onBench(t *testing.T, test func(*bench)) {
	synctest.Test(t, func(t *testing.T) {
		log := slog.New(slog.DiscardHandler)
		b := &bench{t: t, tally: tally.New(log), start: time.Now()}
		b.Force = New(b, tally.New(log))
		b.reader = b.Read(tally.New(log))
		b.adopt(nil, "m", 0)
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		go b.report(ctx)
		test(b)
	})
}

// refuse makes the gateway answer every message with err.
func (b *bench) refuse(err error) {
	b.lock.Lock()
	defer b.lock.Unlock()
	b.refusal = err
}

func (b *bench) LastSeq() uint64                 { return 0 }
func (b *bench) Source() (uint16, uint8)         { return 528, 1 }
func (b *bench) PresenceInterval() time.Duration { return 30 * time.Second }

func (b *bench) Send(xml []byte, _ nffi.Type) (gateway.Accepted, error) {
	var m ownforce.Message
	if err := m.Decode(xml); err != nil {
		b.t.Error(err)
	}
	line := fmt.Sprint(time.Since(b.start), " ", m.Kind)
	for _, e := range m.Entities {
		if line += " " + e.OID; e.Deleted {
			line += "-deleted"
		} else if e.Position != nil {
			line += fmt.Sprint("@", e.Position.Lat)
		}
	}
	b.lock.Lock()
	defer b.lock.Unlock()
	if b.refusal == nil {
		b.lines = append(b.lines, line)
	}
	return gateway.Accepted{}, b.refusal
}

func (b *bench) until(seconds int) {
	time.Sleep(time.Until(b.start.Add(time.Duration(seconds) * time.Second)))
	synctest.Wait()
}

func (b *bench) sent(want ...string) {
	b.t.Helper()
	b.lock.Lock()
	defer b.lock.Unlock()
	if got := strings.Join(b.lines, "\n"); got != strings.Join(want, "\n") {
		b.t.Errorf("sent:\n%s\nwant:\n%s", got, strings.Join(want, "\n"))
	}
}

func entity(oid string, lat float64) ownforce.Entity {
	e := ownforce.Entity{Identity: ownforce.Identity{OID: oid, Name: "name of " + oid}}
	if lat != 0 {
		e.Position = new(ownforce.At(time.Now(), lat, 5))
	}
	return e
}

func (b *bench) ours(oid string, lat float64, life time.Duration) {
	e := entity(oid, lat)
	b.Report(Report{Identity: e.Identity, Position: e.Position, Life: life}, b.tally)
	synctest.Wait()
}

func (b *bench) from(sender string, kind jdssdm.Kind, entities ...ownforce.Entity) {
	xml, err := (&ownforce.Message{Kind: kind, Time: time.Now(), Originator: "hq", Entities: entities}).Append(nil)
	if err != nil {
		b.t.Fatal(err)
	}
	b.receive(jdss.Received{Sender: sender, Type: kind, XML: string(xml)}, false)
}

func (b *bench) updates(want string) {
	b.t.Helper()
	var got []string
	for len(b.reader.Updates) > 0 {
		if u := (<-b.reader.Updates).Unit; u.Gone {
			got = append(got, u.OID+" gone")
		} else {
			got = append(got, fmt.Sprintf("%s@%v %q", u.OID, u.Position.Lat, u.Name))
		}
	}
	if strings.Join(got, ", ") != want {
		b.t.Errorf("got %s, want %s", strings.Join(got, ", "), want)
	}
}

func TestNewcomersGoAtOnceAndTheRestInBatches(t *testing.T) {
	onBench(t, func(b *bench) {
		b.ours("a", 1, time.Minute)
		b.until(1)
		b.ours("b", 2, 69*time.Second)
		b.ours("c", 3, 69*time.Second)
		b.until(10)
		b.ours("a", 4, time.Minute)
		b.ours("a", 5, time.Minute)
		b.until(3600)
		b.sent(
			"0s IdentificationMsg a", "0s PresenceMsg a@1",
			"5s IdentificationMsg a b c", "5s PresenceMsg b@2 c@3",
			"29.4s PresenceMsg a@5 b@2 c@3", "58.8s PresenceMsg a@5 b@2 c@3",
			"1m10s IdentificationMsg a-deleted b-deleted c-deleted",
		)
		if c := b.tally.Counts(); c.Out != 4 || c.Skipped["superseded"] != 1 || !b.next().IsZero() {
			t.Errorf("got %+v, with work at %v", c, b.next())
		}
	})
}

func TestFixThatComesAndGoesCostsNoMoreAirtime(t *testing.T) {
	onBench(t, func(b *bench) {
		for second := range 29 {
			b.until(second)
			b.ours("a", float64(second%2), 0)
		}
		b.until(100)
		b.ours("a", 7, 0)
		b.sent("0s IdentificationMsg a", "1s PresenceMsg a@1", "1m40s PresenceMsg a@7")
	})
}

func TestRefusedIdentificationIsTriedAgain(t *testing.T) {
	onBench(t, func(b *bench) {
		b.refuse(gateway.ErrBusy)
		b.ours("a", 0, 0)
		b.refuse(nil)
		b.until(60)
		b.sent("5s IdentificationMsg a")
	})
}

func TestHigherGatewayStandsByUntilTheLowerStops(t *testing.T) {
	onBench(t, func(b *bench) {
		b.ours("a", 1, 0)
		b.from("z", jdssdm.Presence, entity("a", 1))
		b.until(30)
		b.ours("a", 2, 0)
		b.from("k", jdssdm.Presence, entity("a", 2))
		b.until(90)
		b.sent("0s IdentificationMsg a", "0s PresenceMsg a@1", "29.4s PresenceMsg a@1", "1m28.2s PresenceMsg a@2")
	})
}

func TestUnitLivesWhileAnyGatewayListsIt(t *testing.T) {
	onBench(t, func(b *bench) {
		first, deleted := entity("a", 1), entity("a", 0)
		deleted.Deleted = true
		b.from("k", jdssdm.Presence, first)
		b.from("k", jdssdm.Identification, first)
		b.from("z", jdssdm.Identification, first)
		b.updates(`a@1 "", a@1 "name of a"`)

		b.until(10)
		second := entity("a", 2)
		b.from("k", jdssdm.Presence, second)
		b.from("z", jdssdm.Presence, first) // late
		b.from("k", jdssdm.Identification, deleted)
		b.updates(`a@2 "name of a"`)

		b.from("z", jdssdm.Identification, entity("b", 0)) // complete, and without it
		b.from("k", jdssdm.Presence, second)               // a repeat
		b.updates("a gone")
	})
}

func TestLimits(t *testing.T) {
	onBench(t, func(b *bench) {
		var crowd []ownforce.Entity
		for i := range MaxUnits + 10 {
			crowd = append(crowd, entity(fmt.Sprint("theirs", i), 1))
		}
		b.from("k", jdssdm.Presence, crowd...)
		for i := range MaxOwn + 1 {
			b.ours(fmt.Sprint(i), 1, 0) // with the reader stuck
		}
		b.until(30)
		if own, theirs := b.tally.Counts(), b.reader.tally.Counts(); own.Out != MaxOwn || own.Dropped["too_many_units"] != 1 ||
			theirs.Dropped["too_many_units"] != 10 || theirs.Dropped["queue_full"] != MaxOwn {
			t.Errorf("got %+v and %+v", own, theirs)
		}
		b.lock.Lock()
		for _, line := range b.lines {
			if n := strings.Count(line, "@"); n > batchSize {
				t.Errorf("a batch has %d positions", n)
			}
		}
		b.lock.Unlock()
		b.until(2 * 3600)
		b.from("k", jdssdm.Presence, entity("new", 1))
		if n := len(b.Units()); n != MaxOwn+1 {
			t.Errorf("%d units after the others lapsed", n)
		}
	})
}

// Peers and recordings hold these, so they must never change.
func TestOIDsAreFixed(t *testing.T) {
	oid := Phone.OID("abc")
	if oid != "f1e1d000-0000-8000-8001-ba7816bf8f01" || OriginOf(oid) != Phone || OriginOf("7a23ecf5-a2b8-445e-8665-07831adbfde9") != Foreign {
		t.Error(oid)
	}
	onBench(t, func(b *bench) {
		if first, second := b.newID(), b.newID(); !IsUUID(first) || first == second {
			t.Error(first, second)
		}
	})
}
