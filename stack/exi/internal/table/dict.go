package table

import "bytes"

// A Dict holds strings in numbered partitions: URIs, or the local names or
// prefixes of each URI. A string has an ID in the Dict, counted from 0, and a
// compact identifier in its partition.
type Dict struct {
	text    []byte
	entries []entry
	index   index
	parts   []List
	pool    Pool

	initial struct {
		text, entries, pool int
		parts               []List
	}
}

type entry struct{ start, end, part, compact int32 }

func partHash(part int32, text []byte) uint32 { return hash(text) + uint32(part)*0x9e3779b1 }

// Find returns the ID of text in a partition, or None.
func (d *Dict) Find(part int32, text []byte) int32 {
	id := d.index.first(partHash(part, text))
	for id != None && (d.entries[id].part != part || !bytes.Equal(d.Text(id), text)) {
		id = d.index.older(id)
	}
	return id
}

// Add copies text into a partition and returns its ID.
func (d *Dict) Add(part int32, text []byte) int32 {
	id, start := int32(len(d.entries)), len(d.text)
	d.text, d.parts = append(d.text, text...), extend(d.parts, int(part)+1)
	d.entries = append(d.entries, entry{int32(start), int32(len(d.text)), part, d.parts[part].length})
	d.pool.Append(&d.parts[part], id)
	d.index.add(partHash(part, text))
	return id
}

// Len returns the number of strings in all partitions.
func (d *Dict) Len() int { return len(d.entries) }

// Partition returns the IDs in a partition, by compact identifier.
func (d *Dict) Partition(part int32) []int32 {
	if int(part) >= len(d.parts) {
		return nil
	}
	return d.pool.Items(d.parts[part])
}

// Text returns a string. It stays valid until Reset.
func (d *Dict) Text(id int32) []byte {
	e := &d.entries[id]
	return d.text[e.start:e.end:e.end]
}

// Part returns the partition of a string.
func (d *Dict) Part(id int32) int32 { return d.entries[id].part }

// Compact returns the compact identifier of a string.
func (d *Dict) Compact(id int32) int { return int(d.entries[id].compact) }

// Keep makes the present strings the ones that Reset returns to.
func (d *Dict) Keep() {
	d.initial.text, d.initial.entries, d.initial.pool = len(d.text), len(d.entries), len(d.pool)
	d.initial.parts = append(d.initial.parts[:0], d.parts...)
}

// Reset drops the strings added since Keep.
func (d *Dict) Reset() {
	d.index.truncate(d.initial.entries)
	d.text, d.entries, d.pool = d.text[:d.initial.text], d.entries[:d.initial.entries], d.pool[:d.initial.pool]
	d.parts = append(d.parts[:0], d.initial.parts...)
}

// Clear drops every string.
func (d *Dict) Clear() {
	d.initial.text, d.initial.entries, d.initial.pool, d.initial.parts = 0, 0, 0, d.initial.parts[:0]
	d.Reset()
}
