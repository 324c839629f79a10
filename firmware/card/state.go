package card

import (
	"errors"
	"fmt"
	"io"
)

// MaxTries is how often the boot loader can be told to try a slot.
const MaxTries = 3

// State tells the boot loader which slot to start. boards/boot.cmd is its other reader and writer.
//
// It is stored as eight characters: "FGS1", the good slot, the tries left or "-" for no trial,
// and "--". The loader compares them exactly, since not every U-Boot can check a CRC.
type State struct {
	// Good is the slot known to work.
	Good Slot
	// Trial says that the other slot is to be tried first. If it is set while Good is
	// running, the trial has failed.
	Trial bool
	// Tries is how many more times the loader starts the slot on trial. It counts down first.
	Tries int
}

const (
	stateMagic = "FGS1"
	stateSize  = 8
)

// ErrNoState reports that neither copy of the state is valid. The loader then tries a, then b.
var ErrNoState = errors.New("both copies of the boot state are damaged")

// ReadState returns the state as the boot loader would see it.
func ReadState(r io.ReaderAt) (State, error) {
	s, _, err := currentState(r)
	return s, err
}

// WriteState replaces the state. If power fails meanwhile, the old state or the new one is in
// force: the copy now in force is overwritten only once the other holds the new state.
func WriteState(d Disk, s State) error {
	if s.Good != SlotA && s.Good != SlotB || s.Tries < 0 || s.Tries > MaxTries {
		return fmt.Errorf("invalid boot state: slot %q with %d tries", s.Good, s.Tries)
	}
	record := []byte(stateMagic + string(s.Good) + "---")
	if s.Trial {
		record[5] = '0' + byte(s.Tries)
	}
	_, inForce, _ := currentState(d) // with none in force, either order will do
	for _, i := range [2]int{1 - inForce, inForce} {
		if err := store(d, StateAreas[i].Offset, record); err != nil {
			return fmt.Errorf("write the boot state: %w", err)
		}
	}
	return nil
}

// currentState returns the first valid copy and its index.
func currentState(r io.ReaderAt) (State, int, error) {
	for i, area := range StateAreas {
		if b, err := load(r, area.Offset, stateSize); err == nil {
			if s, ok := decodeState(b); ok {
				return s, i, nil
			}
		}
	}
	return State{}, 0, ErrNoState
}

func decodeState(b []byte) (State, bool) {
	s := State{Good: Slot(b[4:5])}
	if tries := b[5]; tries != '-' {
		s.Trial, s.Tries = true, int(tries-'0')
	}
	valid := string(b[:4]) == stateMagic && string(b[6:]) == "--" &&
		(s.Good == SlotA || s.Good == SlotB) && s.Tries <= MaxTries
	return s, valid
}
