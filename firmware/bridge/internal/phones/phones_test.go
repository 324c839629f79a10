package phones

import (
	"context"
	"log/slog"
	"net/netip"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/fieldgate/fieldgate/firmware/bridge/internal/force"
	"github.com/fieldgate/fieldgate/firmware/bridge/internal/tally"
	"github.com/fieldgate/fieldgate/firmware/service/jdss"
	"github.com/fieldgate/fieldgate/stack/cot"
	"github.com/fieldgate/fieldgate/stack/irig168"
	gateway "github.com/fieldgate/fieldgate/stack/jdss"
	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/nffi"
	"github.com/fieldgate/fieldgate/stack/ownforce"
)

// radio stands in for the JDSS service.
type radio struct {
	in    chan jdss.Received
	taken chan jdssdm.Kind
}

func (radio) LastSeq() uint64                                            { return 0 }
func (radio) Picture() ([]jdssdm.Report, string, error)                  { return nil, "self", nil }
func (radio) Source() (uint16, uint8)                                    { return 528, 1 }
func (radio) PresenceInterval() time.Duration                            { return 30 * time.Second }
func (radio) WatchSent(context.Context, func(jdss.Received) error) error { return nil }

func (r radio) Send(xml []byte, _ nffi.Type) (gateway.Accepted, error) {
	m, err := jdssdm.Parse(xml)
	r.taken <- m.Kind
	return gateway.Accepted{}, err
}

func (r radio) Watch(_ context.Context, _ uint64, fn func(jdss.Received) error) error {
	for received := range r.in {
		fn(received)
	}
	return nil
}

// A bench is a bridge in virtual time, and its mesh.
type bench struct {
	*Bridge
	radio radio
	mu    sync.Mutex
	sent  []cot.Event
}

func (*bench) Listen(func(*cot.Event, netip.AddrPort)) func() { return func() {} }
func (*bench) Endpoint() string                               { return "" }

func (b *bench) Send(e cot.Event) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.sent = append(b.sent, e)
	return nil
}

// onBench runs a test with both directions on, and then with only that to the phones.
func onBench(t *testing.T, test func(*testing.T, *bench)) {
	count := func() *tally.Tally { return tally.New(slog.New(slog.DiscardHandler)) }
	for _, toJDSS := range []*tally.Tally{count(), nil} {
		synctest.Test(t, func(t *testing.T) {
			b := &bench{radio: radio{make(chan jdss.Received), make(chan jdssdm.Kind, 100)}}
			defer close(b.radio.in)
			f := force.New(b.radio, count())
			b.Bridge = New(b, f, Settings{ToJDSS: toJDSS, ToTAK: count(), Level: irig168.Unclassified, Stale: time.Minute, Trusted: func() bool { return false }})
			go f.Run(t.Context())
			go b.Run(t.Context(), func() {})
			test(t, b)
		})
	}
}

func (b *bench) fromJDSS(m ownforce.Message) {
	m.Time = time.Now()
	xml, _ := m.Append(nil)
	b.radio.in <- jdss.Received{Sender: "twin", Type: m.Kind, XML: string(xml)}
	synctest.Wait()
}

func (b *bench) presence(oid string) {
	e := ownforce.Entity{Identity: ownforce.Identity{OID: oid}, Position: new(ownforce.At(time.Now(), 52, 5))}
	b.fromJDSS(ownforce.Message{Kind: jdssdm.Presence, Entities: []ownforce.Entity{e}})
}

func (b *bench) fromPhone(uid string, clock time.Time) {
	e := cot.New(uid, "a-f-G-U-C")
	e.Time, e.Stale, e.Lat, e.Team = clock, clock.Add(time.Minute), 52, "Cyan"
	b.hear(&e, netip.AddrPort{})
	synctest.Wait()
}

// types returns those of the events sent, once all waits are over.
func (b *bench) types() string {
	time.Sleep(10 * time.Second)
	b.mu.Lock()
	defer b.mu.Unlock()
	var types []string
	for _, e := range b.sent {
		types = append(types, e.Type)
	}
	return strings.Join(types, " ")
}

func TestPhoneThatAnotherGatewayHeardFirstGetsNoEcho(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		b.presence(force.Phone.OID("zoe"))
		b.fromJDSS(ownforce.Message{Kind: jdssdm.GenInfo, ID: "1", Originator: force.Phone.OID("zoe")})
		time.Sleep(hold / 2)
		if b.fromPhone("zoe", time.Now()); b.types() != "" {
			t.Errorf("sent %s", b.types())
		}
	})
}

func TestPhoneThatMovesHereLosesItsTwin(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		b.presence(force.Phone.OID("zoe"))
		time.Sleep(time.Second)
		b.fromPhone("zoe", time.Now())
		if b.presence(force.Phone.OID("zoe")); b.types() != "a-f-G-U t-x-d-d" {
			t.Errorf("sent %s", b.types())
		}
	})
}

func TestNewPhoneGetsThePictureOnItsOwnClock(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		b.presence("scout")
		time.Sleep(20 * time.Second)
		clock := time.Now().Add(1000 * time.Hour)
		b.fromPhone("zoe", clock)
		b.fromPhone("zoe", clock)
		if b.types() != "a-f-G-U a-f-G-U" || !b.sent[1].Stale.Equal(clock.Add(40*time.Second)) {
			t.Errorf("sent %+v", b.sent)
		}
	})
}

func TestChatIsDeliveredAndConfirmedOnce(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		for range 2 {
			b.fromJDSS(ownforce.Message{Kind: jdssdm.GenInfo, ID: "1", Originator: "hq", AskReceipt: true})
		}
		if receipts := len(b.radio.taken); b.types() != cot.TypeChat || receipts > 1 || (receipts == 1) != (b.ToJDSS != nil) {
			t.Errorf("sent %s and %d receipts", b.types(), receipts)
		}
	})
}

func TestLife(t *testing.T) {
	now := time.Now()
	for _, c := range []struct{ made, valid, want time.Duration }{
		{-10 * time.Second, time.Minute, 50 * time.Second},
		{-time.Hour, time.Minute, -59 * time.Minute},
		{time.Hour, time.Minute, time.Minute},         // our clock is behind
		{-1000 * time.Hour, time.Minute, time.Minute}, // theirs is
		{0, 1000 * time.Hour, time.Hour},
	} {
		if got := life(&cot.Event{Time: now.Add(c.made), Stale: now.Add(c.made + c.valid)}, now); got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestSymbols(t *testing.T) {
	for _, arm := range arms {
		if id := identityOf(&cot.Event{Type: "a-f" + arm.symbol + "-Z"}); id.Arm != arm.code || typeOf(ownforce.Identity{Arm: id.Arm}) != "a-f"+arm.symbol {
			t.Errorf("%v: got %+v", arm, id)
		}
	}
	for want, id := range map[string]ownforce.Identity{
		"a-h-A-M": {Hostility: "HO", TypeName: "a-f-A-M"}, "a-u-G-E-W": {Hostility: "UNK", Class: ownforce.Materiel, Weapon: true}, "a-f-G-U-C": {Class: ownforce.Post, TypeName: `a-f-"`},
	} {
		if got := typeOf(id); got != want {
			t.Errorf("%+v: got %s, want %s", id, got, want)
		}
	}
}

func TestMarkings(t *testing.T) {
	for want, list := range map[irig168.Classification]string{
		irig168.Unclassified: ",Undefined,UNCLASSIFIED,unrestricted,coalition,CUI", irig168.Confidential: "C,NATO RESTRICTED,Confidential",
		irig168.Secret: "S//REL,NATO SECRET", irig168.TopSecret: "TS,Top-Secret,COSMIC TOP SECRET",
	} {
		for access := range strings.SplitSeq(list, ",") {
			if got := marking(access); got != want {
				t.Errorf("%q: got %v, want %v", access, got, want)
			}
		}
	}
}
