package force

import (
	"sync/atomic"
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

	size int64 // of the message
}

// queueBytes bounds the messages that wait for one reader.
const queueBytes = 1 << 20

// A Reader is one bridge's queue of updates. When it is full, new ones are dropped and counted.
type Reader struct {
	// Updates must each be passed to Took.
	Updates chan *Update
	bytes   atomic.Int64
	tally   *tally.Tally
}

// Took makes room in the queue for an update that has left it.
func (r *Reader) Took(u *Update) { r.bytes.Add(-u.size) }

// Read returns a queue of the updates from now on.
func (f *Force) Read(t *tally.Tally) *Reader {
	r := &Reader{Updates: make(chan *Update, MaxUnits), tally: t}
	f.mu.Lock()
	defer f.mu.Unlock()
	f.readers = append(f.readers, r)
	return r
}

func (f *Force) publish(u Update) {
	for _, r := range f.readers {
		if len(r.Updates) == cap(r.Updates) || r.bytes.Load()+u.size > queueBytes {
			r.tally.Behind(1)
			continue
		}
		r.bytes.Add(u.size)
		r.Updates <- &u // has room, since only the holder of f.mu adds
	}
}

func (f *Force) eachReader(fn func(*Reader)) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, r := range f.readers {
		fn(r)
	}
}
