package tmns

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/stack/mdl"
	"github.com/fieldgate/fieldgate/stack/tmns"
)

func TestDefinedMessagesAreSentRecordedAndServed(t *testing.T) {
	n := start(t, `role = "recorder"`)
	speed := &mdl.Measurement{ID: 70, Name: "wind <speed>"}
	p := &mdl.Package{ID: 71, Name: "weather", Size: 2, Mappings: []mdl.Mapping{mdl.Place(speed, mdl.Unsigned, 0, 16)}}
	m := &mdl.Message{ID: 72, Name: "mast", Address: group(72), Port: n.port, Packages: []*mdl.Package{p}}
	doc := &mdl.Document{Measurements: []*mdl.Measurement{speed}, Packages: m.Packages, Messages: []*mdl.Message{m}}
	must(t, n.Define("mib", doc))
	if err := n.Define("other", doc); !strings.Contains(fmt.Sprint(err), "MDID 72 is already defined") {
		t.Errorf("a second definition: %v", err)
	}
	sink := n.hear(72)
	must(t, n.Push(72, second(10), 0, pkg(71, 0, "0102")))
	expect(t, receive(t, sink, 1), "72#0@10(71+0:0102)")
	expect(t, n.fetch("#70>99<71/"), "99#0@10(71+0:0102)")

	result, _ := n.mdlCall(context.Background(), control.None{})
	if read, err := mdl.Read(strings.NewReader(result.Files[0].XML)); err != nil || read.Measurements[0].Name != speed.Name {
		t.Errorf("the generated MDL: %v", err)
	}
	must(t, n.Define("mib", nil))
	n.refuse(412, "&72/")
}

func TestSubscriptionJoinsFragmentsAndTellsLocalMessages(t *testing.T) {
	n := start(t, "")
	sub := n.Subscribe(1, 2)
	defer sub.Close()
	long := message(1, 12, pkg(10, 0, strings.Repeat("5a", 400)))
	n.feed(message(3, 10), message(2, 11))
	must(t, n.Inject(&long))
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	for _, want := range []string{"2 24 false", "1 436 true"} {
		m, local, err := sub.Next(ctx)
		if must(t, err); fmt.Sprint(m.MDID, m.Len(), local) != want {
			t.Errorf("got %v, want %s", fmt.Sprint(m.MDID, m.Len(), local), want)
		}
	}
	cancel()
	if _, _, err := sub.Next(ctx); err != context.Canceled || sub.Losses() != 0 {
		t.Errorf("%v, %d losses", err, sub.Losses())
	}
}

func TestAFullSendQueueIsReportedAndLosesNothing(t *testing.T) {
	t.Parallel()
	n := newNode(t, nil)
	n.load(recorder)
	m, taken := tmns.Message{MDID: 2, Payload: make([]byte, 1000)}, 0
	for ; !errors.Is(n.Inject(&m), ErrBusy); taken++ {
		if m.Time++; taken > 1000 {
			t.Fatal("the queue has no limit")
		}
	}
	if got := n.run().fetch(""); len(got) != taken {
		t.Errorf("%d of %d messages", len(got), taken)
	}
}
