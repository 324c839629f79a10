package config

import (
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
)

// A Digest stands for the answers that a reader got from a file.
type Digest [sha256.Size]byte

// Track calls read, and returns a digest of every key that it asked for, with the answers and the
// content of the files that they name. If two configs give one reader the same digest, they mean
// the same to it, whatever their comments, order and other tables.
func (f *File) Track(read func()) Digest {
	f.reads = sha256.New()
	defer func() { f.reads = nil }()
	read()
	return Digest(f.reads.Sum(nil))
}

func (f *File) saw(words ...string) {
	if f.reads != nil {
		fmt.Fprintf(f.reads, "%q", words)
	}
}

func (f *File) sawFile(path string) {
	if f.reads == nil {
		return
	}
	f.saw(path)
	if file, err := os.Open(path); err == nil {
		defer file.Close()
		size, _ := io.Copy(f.reads, file) // the service that reads it reports a fault
		f.saw(strconv.FormatInt(size, 10))
	}
}

// summary is what asking for v reveals. The keys of a table count only as they are asked for.
func (v *value) summary() string {
	switch {
	case v == nil:
		return ""
	case v.table != nil:
		return "{}"
	case v.isList():
		items := make([]string, len(v.items))
		for i, item := range v.items {
			items[i] = item.summary()
		}
		return "[" + strings.Join(items, ", ") + "]"
	}
	return strconv.Quote(v.text)
}

func (v *value) isList() bool { return v.kind == unstable.Array || v.kind == unstable.ArrayTable }

// A place is one key of one table.
type place struct {
	table *Table
	key   string
	// name is the key as File.Get takes it. identity is the same, but knows a table in a list by its
	// identifying keys, so that it holds when the list's order changes.
	name, identity string
}

func (p place) value() *value { return p.table.values[p.key] }

// identifying are the keys that tell the tables of a list apart.
var identifying = []string{"id", "name", "server", "user"}

// walk visits every key of the file, tables before their keys.
func (f *File) walk(visit func(place)) { f.root.walk("", "", visit) }

func (t *Table) walk(name, identity string, visit func(place)) {
	for _, key := range t.keys {
		p := place{t, key, name + quoteKey(key), identity + quoteKey(key)}
		visit(p)
		if inner := p.value().table; inner != nil {
			inner.walk(p.name+".", p.identity+".", visit)
		}
		alike := map[string]int{}
		for i, item := range p.value().items {
			if item.table == nil {
				continue
			}
			var id string
			for _, key := range identifying {
				id += item.table.values[key].summary() + ","
			}
			alike[id]++
			item.table.walk(fmt.Sprintf("%s[%d].", p.name, i), fmt.Sprintf("%s[%s%d].", p.identity, id, alike[id]), visit)
		}
	}
}

// Changes returns the keys that are set differently in next, or only in one of the two.
func (f *File) Changes(next *File) []string {
	changed, before := []string{}, map[string]string{}
	f.walk(func(p place) { before[p.name] = p.value().summary() })
	next.walk(func(p place) {
		if before[p.name] != p.value().summary() {
			changed = append(changed, p.name)
		}
		delete(before, p.name)
	})
	f.walk(func(p place) {
		if before[p.name] != "" {
			changed = append(changed, p.name)
		}
	})
	return changed
}
