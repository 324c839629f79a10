package exi

import (
	"slices"

	"github.com/fieldgate/fieldgate/stack/exi/internal/grammar"
	"github.com/fieldgate/fieldgate/stack/exi/internal/table"
)

// A lesson is a production that a built-in grammar has learned: one of these
// kinds in the low bits, and above them the ID of a qname.
type lesson = int32

const (
	lessonSE lesson = iota
	lessonAT
	lessonCH
	lessonEE

	lessonKindBits = 2
	lessonKindMask = 1<<lessonKindBits - 1
)

func lessonOf(kind lesson, name int32) lesson { return name<<lessonKindBits | kind }

// learned holds the lessons of every built-in grammar (section 8.4), oldest first.
type learned struct {
	lists []table.List // by slot
	pool  table.Pool
	late  map[[2]int32]int // the place of each lesson past the first searched of its slot
}

// searched is how many lessons of a state are found by searching, not hashing.
const searched = 32

// slot numbers a built-in state: 0 for the fragment, then two for each element name.
func (f *frame) slot() int32 {
	if f.state == grammar.StartTag {
		return 2*f.name + 3
	}
	return 2*f.name + 2
}

func (l *learned) reset() {
	clear(l.lists)
	clear(l.late)
	l.pool = l.pool[:0]
}

// of returns the lessons of f's state.
func (l *learned) of(f *frame) []lesson {
	if !f.state.Learns || int(f.slot()) >= len(l.lists) {
		return nil
	}
	return l.pool.Items(l.lists[f.slot()])
}

// code returns the event code of a lesson in f's state, or -1.
func (l *learned) code(f *frame, want lesson) int {
	lessons := l.of(f)
	i := slices.Index(lessons[:min(len(lessons), searched)], want)
	if i < 0 && len(lessons) > searched {
		if place, found := l.late[[2]int32{f.slot(), want}]; found {
			i = place
		}
	}
	if i < 0 {
		return -1
	}
	return len(lessons) - 1 - i
}

// add teaches f's state, if it is built in.
func (l *learned) add(f *frame, what lesson) {
	if !f.state.Learns {
		return
	}
	slot := f.slot()
	for len(l.lists) <= int(slot) {
		l.lists = append(l.lists, table.List{})
	}
	if place := l.lists[slot].Len(); place >= searched {
		if l.late == nil {
			l.late = map[[2]int32]int{}
		}
		l.late[[2]int32{slot, what}] = place
	}
	l.pool.Append(&l.lists[slot], what)
}

func (l *learned) addOnce(f *frame, what lesson) {
	if f.state.Learns && l.code(f, what) < 0 {
		l.add(f, what)
	}
}
