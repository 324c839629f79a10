// Package catalog says what a node does with each MDID, by its MDL and its role.
package catalog

import (
	"fmt"
	"maps"
	"slices"

	"github.com/fieldgate/fieldgate/stack/mdl"
)

// MaxMessages is the most MDIDs that a node keeps track of.
const MaxMessages = 2048

// An Entry is one MDID's definition and the node's part in it.
type Entry struct {
	*mdl.Message
	TTL                     uint8
	Sends, Receives, Serves bool
}

// A Catalog never changes; With makes a new one.
type Catalog struct {
	// Open is set for a node with no MDL, which takes and serves every MDID.
	Open     bool
	entries  map[uint32]Entry
	packages map[uint32]*mdl.Package
}

// New builds the catalog of a role. With no role the node may send, receive and
// serve every message. With no document it is open.
func New(doc *mdl.Document, role *mdl.App) (*Catalog, error) {
	c := &Catalog{Open: doc == nil, entries: map[uint32]Entry{}, packages: map[uint32]*mdl.Package{}}
	if doc == nil {
		return c, nil
	}
	if err := c.add(doc, Entry{Sends: role == nil, Receives: role == nil, Serves: role == nil}); err != nil {
		return nil, err
	}
	if role == nil {
		for _, app := range doc.Apps {
			for _, out := range app.Sends {
				c.update(out.Message, func(e *Entry) { e.TTL = max(e.TTL, out.TTL) })
			}
		}
		return c, nil
	}
	// A source that lists no message offers all that it has.
	listed := role.RCSource != nil && len(role.RCSource.Messages) > 0
	for _, out := range role.Sends {
		c.update(out.Message, func(e *Entry) { e.Sends, e.TTL, e.Serves = true, out.TTL, !listed })
	}
	for _, m := range role.Receives {
		c.update(m, func(e *Entry) { e.Receives, e.Serves = true, !listed })
	}
	for i := 0; listed && i < len(role.RCSource.Messages); i++ {
		c.update(role.RCSource.Messages[i], func(e *Entry) { e.Serves = true })
	}
	return c, nil
}

// update also settles which definition of a repeated MDID holds: the role's.
func (c *Catalog) update(m *mdl.Message, change func(*Entry)) {
	e := c.entries[m.ID]
	e.Message = m
	change(&e)
	c.entries[m.ID] = e
}

func (c *Catalog) add(doc *mdl.Document, part Entry) error {
	for _, m := range doc.Messages {
		if _, known := c.entries[m.ID]; !known {
			part.Message = m
			c.entries[m.ID] = part
		}
	}
	for _, p := range doc.Packages {
		if c.packages[p.ID] == nil {
			c.packages[p.ID] = p
		}
	}
	if len(c.entries) > MaxMessages {
		return fmt.Errorf("%d message definitions is over the limit of %d", len(c.entries), MaxMessages)
	}
	return nil
}

// With returns a catalog in which the node also sends and serves the messages of doc.
func (c *Catalog) With(doc *mdl.Document) (*Catalog, error) {
	for _, m := range doc.Messages {
		if e, taken := c.entries[m.ID]; taken {
			return nil, fmt.Errorf("MDID %d is already defined, as %q", m.ID, e.Name)
		}
	}
	for _, p := range doc.Packages {
		if known := c.packages[p.ID]; known != nil {
			return nil, fmt.Errorf("PDID %d is already defined, as %q", p.ID, known.Name)
		}
	}
	next := &Catalog{c.Open, maps.Clone(c.entries), maps.Clone(c.packages)}
	return next, next.add(doc, Entry{Sends: true, Serves: true})
}

// Entry returns the node's part in an MDID. Its Message is nil if it has no definition.
func (c *Catalog) Entry(mdid uint32) Entry {
	if e, ok := c.entries[mdid]; ok {
		return e
	}
	return Entry{Sends: c.Open, Receives: c.Open, Serves: c.Open}
}

// Entries returns the defined messages, by MDID.
func (c *Catalog) Entries() []Entry {
	var list []Entry
	for _, mdid := range slices.Sorted(maps.Keys(c.entries)) {
		list = append(list, c.entries[mdid])
	}
	return list
}

// Package returns the definition of a PDID, or nil.
func (c *Catalog) Package(pdid uint32) *mdl.Package { return c.packages[pdid] }
