package mdl

import (
	"math"
	"net/netip"
	"slices"
	"strings"
	"time"
)

// A draft gathers definitions while the file is read. A reference may point
// forward, so what depends on one is put off until link.
type draft struct {
	doc *Document
	err error

	// By XML ID:
	units        map[string]unit
	dscps        map[string]uint8
	measurements map[string]measurementDraft
	structures   map[string][]*fieldDraft
	fields       map[string][]*fieldDraft // a field alone, or the fields of a set
	locations    map[string]*fieldDraft
	packages     map[string]*Package
	messages     map[string]*Message
	groups       map[string][]ref

	later []func()
}

type measurementDraft struct {
	*Measurement
	encoding Encoding
}

func newDraft() draft {
	return draft{
		doc: new(Document), units: map[string]unit{}, dscps: map[string]uint8{},
		measurements: map[string]measurementDraft{}, structures: map[string][]*fieldDraft{},
		fields: map[string][]*fieldDraft{}, locations: map[string]*fieldDraft{},
		packages: map[string]*Package{}, messages: map[string]*Message{}, groups: map[string][]ref{},
	}
}

func (d *draft) link() {
	for _, step := range d.later {
		step()
	}
	slices.SortStableFunc(d.doc.Warnings, func(a, b *Error) int { return a.Line - b.Line })
}

// found warns of a reference that leads nowhere, and returns ok.
func (d *draft) found(r ref, ok bool) bool {
	if !ok && r.element != "" {
		d.warn(r.place, "nothing of its kind has the ID %.60q", r.id)
	}
	return ok
}

func refs(nodes []*node) []ref {
	list := make([]ref, len(nodes))
	for i, n := range nodes {
		list[i] = n.ref()
	}
	return list
}

func (d *draft) id(n *node, element string) uint32 {
	return uint32(d.integer(d.need(n, element), math.MaxUint32))
}

func encodingOf(n *node) Encoding {
	return Encoding(strings.ReplaceAll(n.child("DigitalEncoding").value(), "'", ""))
}

func (d *draft) takeDSCP(n *node) { d.dscps[n.id] = uint8(d.integer(d.need(n, "DSCPValue"), 63)) }

func (d *draft) takeGroup(n *node) { d.groups[n.id] = refs(n.all("MessageDefinitionRef")) }

func (d *draft) takeMeasurement(n *node) {
	m := &Measurement{ID: d.id(n, "MeasurementID"), Name: n.child("Name").value()}
	digital := n.child("DataAttributes", "DigitalAttributes")
	if c := digital.child("ConstantValue").value(); c == "true" || c == "1" {
		m.Value, m.Constant = parseInteger(digital.child("DefaultValue").value())
	}
	d.measurements[n.id] = measurementDraft{m, encodingOf(digital)}
	d.doc.Measurements = append(d.doc.Measurements, m)
}

func (d *draft) takeMessage(n *node) {
	m := &Message{
		ID: d.id(n, "MessageDefinitionID"), Name: n.child("Name").value(),
		Address: d.address(n.child("DestinationAddress")), Port: uint16(d.integer(n.child("DestinationPort"), math.MaxUint16)),
	}
	if d.doc.Message(m.ID) != nil {
		d.warn(n.place, "MDID %d is defined again; the first definition holds", m.ID)
	}
	d.messages[n.id], d.doc.Messages = m, append(d.doc.Messages, m)

	instances := n.all("PackageInstance")
	slices.SortStableFunc(instances, func(a, b *node) int {
		i, _ := parseInteger(a.index)
		k, _ := parseInteger(b.index)
		return int(int32(i - k))
	})
	var packages []ref
	for _, instance := range instances {
		packages = append(packages, instance.child("PackageDefinitionRef").ref())
	}
	dscp := n.child("DSCPTableEntryRef").ref()
	length, latency := d.amount(n.child("MaximumMessageLength")), d.amount(n.child("MaximumMessageLatency"))
	d.later = append(d.later, func() {
		var ok bool
		m.DSCP, ok = d.dscps[dscp.id]
		d.found(dscp, ok)
		m.MaxLength, m.MaxLatency = d.bits(length)/8, d.duration(latency)
		for _, r := range packages {
			if p := d.packages[r.id]; d.found(r, p != nil) {
				m.Packages = append(m.Packages, p)
			}
		}
	})
}

func (d *draft) address(n *node) netip.Addr {
	if n.value() == "" {
		return netip.Addr{}
	}
	ip, err := netip.ParseAddr(n.text)
	if err != nil || !ip.Is4() {
		d.fail(n.place, "%.40q is not an IPv4 address", n.text)
	}
	return ip
}

func (d *draft) duration(a amount) time.Duration {
	seconds := d.convert(a, "Second")
	if !(seconds >= 0 && seconds <= 1e6) {
		d.fail(a.place, "%g is not a time from 0 to 1000000 seconds", seconds)
		return 0
	}
	return time.Duration(math.Round(seconds * 1e9))
}

func (d *draft) takeApp(n *node) {
	app := &App{Name: n.child("Name").value(), RoleID: n.child("RoleID").value()}
	d.doc.Apps = append(d.doc.Apps, app)

	outputs := n.child("TmNSLTCDataSource").all("LTCInterface")
	if source := n.child("TmNSLTCDataSource"); source != nil && outputs == nil {
		outputs = []*node{source}
	}
	for _, output := range outputs {
		ttl := uint8(d.integer(output.child("TimeToLive|TTL"), math.MaxUint8))
		d.eachMessage(output, func(m *Message) { app.Sends = append(app.Sends, Output{m, ttl}) })
	}
	d.eachMessage(n.child("TmNSLTCDataSink"), func(m *Message) { app.Receives = append(app.Receives, m) })
	if source := n.child("TmNSRCDataSource"); source != nil {
		rc := &RCSource{Port: uint16(d.integer(source.child("ListeningPort"), math.MaxUint16))}
		app.RCSource = rc
		d.eachMessage(source, func(m *Message) { rc.Messages = append(rc.Messages, m) })
	}
}

// eachMessage calls add, at link time, with the messages that n lists directly
// or by group.
func (d *draft) eachMessage(n *node, add func(*Message)) {
	list, groups := refs(n.all("MessageDefinitionRef")), refs(n.all("MessageGroupRef"))
	d.later = append(d.later, func() {
		seen := map[*Message]bool{}
		visit := func(list []ref) {
			for _, r := range list {
				if m := d.messages[r.id]; d.found(r, m != nil) && !seen[m] {
					seen[m] = true
					add(m)
				}
			}
		}
		visit(list)
		for _, g := range groups {
			members, ok := d.groups[g.id]
			d.found(g, ok)
			visit(members)
		}
	})
}
