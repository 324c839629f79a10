package tmns

import (
	"errors"
	"fmt"
	"iter"
	"os"

	"github.com/fieldgate/fieldgate/firmware/service/tmns/internal/store"
	"github.com/fieldgate/fieldgate/stack/tmns"
)

// ReadRecording yields the messages and fragments in a recorder's folder, such
// as one on a card taken from a board, in the order recorded. Each is valid until
// the next. It changes nothing. If any part cannot be read, an error says so
// after all that can.
func ReadRecording(dir string) iter.Seq2[*tmns.Message, error] {
	return func(yield func(*tmns.Message, error) bool) {
		log := store.New(0)
		_, err := os.Stat(dir)
		if err == nil {
			err = log.Load(dir, false)
		}
		if err != nil {
			yield(nil, err)
			return
		}
		r := log.NewReader(store.Oldest, log.Head(), func(uint32) store.Window { return store.Always })
		defer r.Close()
		var m tmns.Message
		for run, _, err := r.Next(); err == nil; run, _, err = r.Next() {
			for ; m.Decode(run) == nil; run = run[m.Len():] {
				if !yield(&m, nil) {
					return
				}
			}
		}
		if err := readFaults(dir, log.Stats(), r.Gaps); err != nil {
			yield(nil, err)
		}
	}
}

func readFaults(dir string, st store.Stats, gaps uint64) error {
	var faults []error
	for _, why := range st.Foreign {
		faults = append(faults, errors.New(why))
	}
	switch {
	case st.Damaged > 0 || gaps > 0:
		faults = append(faults, fmt.Errorf("%s: damaged or missing parts were skipped", dir))
	case st.Segments == 0 && faults == nil:
		faults = append(faults, fmt.Errorf("%s holds no recording (no .seg files)", dir))
	}
	return errors.Join(faults...)
}
