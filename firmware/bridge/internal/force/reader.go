package force

import (
	"time"

	"github.com/fieldgate/fieldgate/firmware/bridge/internal/tally"
	"github.com/fieldgate/fieldgate/stack/ownforce"
)

// An Update is news of either a unit or a message. Readers share it, so they must not change it.
type Update struct {
	At    time.Time
	Unit  *Unit
	Moved bool // the unit's position is of a new moment, and not a repeat
	// Message is anything but a presence or an identification. Only a GenInfo or a Receipt has more than its Kind.
	Message *ownforce.Message
}

// A Reader is one bridge's queue of updates. When it is full, new ones are dropped and counted.
type Reader struct {
	Updates chan *Update
	tally   *tally.Tally
}

// Read returns a queue of the updates from now on.
func (f *Force) Read(t *tally.Tally) *Reader {
	r := &Reader{make(chan *Update, MaxUnits), t}
	f.mu.Lock()
	defer f.mu.Unlock()
	f.readers = append(f.readers, r)
	return r
}

func (f *Force) publish(u Update) {
	for _, r := range f.readers {
		select {
		case r.Updates <- &u:
		default:
			r.tally.Behind(1)
		}
	}
}

func (f *Force) eachReader(fn func(*Reader)) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, r := range f.readers {
		fn(r)
	}
}
