package jdssdm

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"sort"
)

// Only returns the message with just the objects that keep accepts. An
// overlay stays as long as any member does. If that leaves anything out, the
// result is a new message, with an Id made from its content (FSR030);
// otherwise it is m.XML.
func (m *Message) Only(keep func(*Object) bool) []byte {
	var cuts []span
	kept := -1 // the start of the last object kept; members come before their overlay
	for i := range m.Objects {
		if o := &m.Objects[i]; keep(o) || kept > o.span.start {
			kept = max(kept, o.span.start)
		} else {
			cuts = append(cuts, o.span)
		}
	}
	return m.replace(cuts, "")
}

// AsUpdate returns the message with each overlay marked as an update, so that
// it deletes no member that it lacks. As with Only, a change gives it a new Id.
func (m *Message) AsUpdate() []byte { return m.replace(slices.Clone(m.wholes), ` IsUpdate="true"`) }

// replace returns the message with text in place of each span.
func (m *Message) replace(cuts []span, text string) []byte {
	if len(cuts) == 0 {
		return m.XML
	}
	if m.id != (span{}) {
		cuts = append(cuts, m.id)
	}
	sort.Slice(cuts, func(i, j int) bool { return cuts[i].start < cuts[j].start })

	var out []byte
	at, idAt := 0, -1
	for _, cut := range cuts {
		if cut.start < at { // it lies within an overlay that is already cut
			continue
		}
		if out, at = append(out, m.XML[at:cut.start]...), cut.end; cut == m.id {
			idAt = len(out)
		} else {
			out = append(out, text...)
		}
	}
	out = append(out, m.XML[at:]...)
	if idAt < 0 {
		return out
	}
	return slices.Insert(out, idAt, []byte(NameID(append([]byte(m.ID), out...)))...)
}

// NameID returns a UUID that depends only on name (RFC 9562, version 8).
func NameID(name []byte) string {
	sum := sha256.Sum256(name)
	sum[6], sum[8] = sum[6]&0x0f|0x80, sum[8]&0x3f|0x80
	return fmt.Sprintf("%x-%x-%x-%x-%x", sum[:4], sum[4:6], sum[6:8], sum[8:10], sum[10:16])
}
