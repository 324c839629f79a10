package grammar

import (
	"crypto/sha256"
	"encoding/binary"
	"hash"
	"strconv"

	"github.com/fieldgate/fieldgate/stack/exi/internal/datatype"
)

// Fingerprint digests all that decides how a stream is coded: the initial string
// table, every state and every datatype. States and datatypes are numbered as
// they are met, so the layout of the schema's files plays no part.
func (s *Set) Fingerprint() []byte {
	f := digester{hash: sha256.New(), states: map[*State]int{nil: 0}, types: map[*datatype.Type][]byte{}}
	f.numbers(len(s.URIs), len(s.Names), f.state(s.Document), f.state(s.Fragment))
	for _, uri := range s.URIs {
		f.text(uri)
	}
	for _, n := range s.Names {
		f.numbers(int(n.URI), f.state(n.Element), f.state(n.Type))
		f.text(n.Local)
		f.datatype(n.Attribute)
	}
	for i := 0; i < len(f.queue); i++ {
		state := f.queue[i]
		f.numbers(len(state.Productions), int(state.Undeclared), int(state.Strict), f.state(state.Content), f.state(state.Empty))
		for _, p := range state.Productions {
			f.numbers(int(p.Symbol), int(p.Name), f.state(p.Child), f.state(p.Next))
			f.datatype(p.Type)
		}
	}
	return f.hash.Sum(nil)
}

type digester struct {
	hash   hash.Hash
	states map[*State]int
	queue  []*State
	types  map[*datatype.Type][]byte
	buf    []byte
}

func (f *digester) numbers(values ...int) {
	f.buf = f.buf[:0]
	for _, v := range values {
		f.buf = binary.AppendUvarint(f.buf, uint64(v))
	}
	f.hash.Write(f.buf)
}

func (f *digester) text(s string) {
	f.numbers(len(s))
	f.hash.Write([]byte(s))
}

func (f *digester) state(s *State) int {
	if _, met := f.states[s]; !met {
		f.queue = append(f.queue, s)
		f.states[s] = len(f.queue)
	}
	return f.states[s]
}

// datatype digests t by its content alone, since two equal types code alike.
func (f *digester) datatype(t *datatype.Type) {
	if t == nil {
		f.numbers(0)
		return
	}
	if f.types[t] == nil {
		inner := digester{hash: sha256.New(), types: f.types}
		inner.numbers(int(t.Kind), t.Count, len(t.Values))
		inner.text(string(t.Chars))
		inner.text(strconv.FormatInt(t.Min, 10))
		for _, v := range t.Values {
			inner.text(v)
		}
		inner.datatype(t.Item)
		f.types[t] = inner.hash.Sum([]byte{1})
	}
	f.hash.Write(f.types[t])
}
