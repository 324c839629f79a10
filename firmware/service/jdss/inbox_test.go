package jdss

import (
	"testing"

	gateway "github.com/fieldgate/fieldgate/stack/jdss"
	"github.com/fieldgate/fieldgate/stack/jdssdm"
)

func TestTheInboxGrowsOnlyForAWatcherThatIsBehind(t *testing.T) {
	var b inbox
	var seq uint64
	defer b.attach(&seq)()
	add := func() { b.add(gateway.Delivery{Message: &jdssdm.Message{}}, gateway.Pack([]byte("<a/>"))) }
	const many = 2 * inboxIdle / letterCost
	for range many {
		add()
		b.next(&seq)
	}
	if b.size > inboxIdle {
		t.Errorf("it keeps %d bytes that have been read", b.size)
	}
	for range many {
		add()
	}
	if l, _ := b.next(&seq); l.Missed > 0 || l.Seq != many+1 {
		t.Errorf("after a burst the watcher gets %+v", l.Received)
	}
	for range inboxWatched / letterCost {
		add()
	}
	if l, _ := b.next(&seq); l.Missed == 0 || b.size > inboxWatched {
		t.Errorf("for a stalled watcher it keeps %d bytes, and reports %d missed", b.size, l.Missed)
	}
}
