package jdss

import (
	"slices"
	"time"

	"github.com/fieldgate/fieldgate/stack/jdssdm"
)

// A ref is what a gateway remembers of one of its own objects.
type ref struct {
	jdssdm.Key
	group  string
	end    time.Time
	points int
}

// anchor returns what should stay in one sync set, for its changes to have an
// order: a whole overlay or identification, or else the object alone.
func (r ref) anchor() jdssdm.Key {
	if r.group != "" {
		return jdssdm.Key{Kind: r.Kind, OID: r.group}
	}
	return r.Key
}

// A holding is one of our messages that still has the latest word on some object.
// It is a value: a changed copy leaves the original as it was.
type holding struct {
	item   *item
	live   []ref
	packed []byte
	stale  bool // packed must be made anew
	shared bool // see share
}

func newHolding(now Time, it *item, m *jdssdm.Message) holding {
	h := holding{item: it, packed: it.packed}
	for _, o := range m.Objects {
		if o.Deleted {
			h.stale = true
		} else {
			h.live = append(h.live, ref{o.Key, o.Group, o.End, len(o.Points)})
		}
	}
	h, _ = h.without(ended(now))
	return h
}

// ended matches the objects whose EndDateTime has been reached (DOL040).
func ended(now Time) func(ref) bool {
	return func(r ref) bool { return !r.end.IsZero() && !now.Wall.Before(r.end) }
}

// supersededBy matches the objects on which m has a later word.
func supersededBy(m *jdssdm.Message) func(ref) bool {
	keys := make(map[jdssdm.Key]bool, len(m.Objects))
	for _, o := range m.Objects {
		keys[o.Key] = true
	}
	return func(r ref) bool { return r.Kind == m.Kind && (keys[r.Key] || slices.Contains(m.Replaces, r.group)) }
}

func (h holding) without(gone func(ref) bool) (_ holding, changed bool) {
	if !slices.ContainsFunc(h.live, gone) {
		return h, false
	}
	h.live, h.stale = slices.DeleteFunc(slices.Clone(h.live), gone), true
	return h, true
}

// payload returns the packed message with only its live objects.
func (h *holding) payload() []byte {
	if !h.stale {
		return h.packed
	}
	live := make(map[jdssdm.Key]bool, len(h.live))
	for _, r := range h.live {
		live[r.Key] = true
	}
	// We packed and parsed these bytes before, so neither fails.
	if xml, err := Unpack(h.packed); err == nil {
		xml = edit(xml, func(m *jdssdm.Message) []byte {
			return m.Only(func(o *jdssdm.Object) bool { return live[o.Key] && !o.Deleted })
		})
		if h.shared {
			xml = edit(xml, (*jdssdm.Message).AsUpdate)
		}
		h.packed = Pack(xml)
	}
	h.stale = false
	return h.packed
}

func edit(xml []byte, change func(*jdssdm.Message) []byte) []byte {
	m, err := jdssdm.Parse(xml)
	if err != nil {
		return xml
	}
	return change(m)
}

// share makes the message an update if it has one of some overlays, which now
// have members in another sync set too. As a whole overlay, it would delete those.
func (h *holding) share(overlays []jdssdm.Key) {
	if h.shared || !slices.ContainsFunc(h.live, func(r ref) bool { return r.Overlay != "" && slices.Contains(overlays, r.anchor()) }) {
		return
	}
	h.shared, h.stale = true, true
}

// holdings are in the order sent.
type holdings []holding

// without returns the holdings less some objects, and less those left empty.
func (hs holdings) without(gone func(ref) bool) holdings {
	out := make(holdings, 0, len(hs)+1)
	for _, h := range hs {
		if h, _ = h.without(gone); len(h.live) > 0 {
			out = append(out, h)
		}
	}
	return out
}

func (hs holdings) payloads() [][]byte {
	payloads := make([][]byte, len(hs))
	for i := range hs {
		payloads[i] = hs[i].payload()
	}
	return payloads
}

// count totals the live objects, less those that are gone.
func (hs holdings) count(gone func(ref) bool) (objects, points int) {
	for _, h := range hs {
		for _, r := range h.live {
			if !gone(r) {
				objects, points = objects+1, points+r.points
			}
		}
	}
	return objects, points
}

// none matches no object.
func none(ref) bool { return false }
