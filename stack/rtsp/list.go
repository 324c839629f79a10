package rtsp

import (
	"strconv"
	"strings"
)

// An IDRange is the IDs from First to Last, both included.
type IDRange struct{ First, Last uint32 }

// An IDSet is a list of message, package or measurement IDs.
type IDSet []IDRange

// Contains reports whether id is in the set.
func (s IDSet) Contains(id uint32) bool {
	for _, r := range s {
		if r.First <= id && id <= r.Last {
			return true
		}
	}
	return false
}

// A Kind is a request type of 26.4.1.5.
type Kind uint8

// The request types.
const (
	ByMessage Kind = iota
	ByPackage
	ByMeasurement
)

// A Source picks packages: those with one of Packages in one of Messages.
// An empty set stands for every ID.
type Source struct{ Messages, Packages IDSet }

// A Term picks data from its sources: the packages themselves or, if it lists
// any, these measurements.
type Term struct {
	Sources      []Source
	Measurements IDSet
}

// A Delivery asks for data to be packed anew under MDID and, when its terms
// list measurements, in packages laid out as PDID.
type Delivery struct {
	Terms      []Term
	MDID, PDID uint32
}

// A List is the part of a URI that says which data is wanted. The zero value
// asks for every message.
//
//	&1-5&9              messages 1 to 5, and 9
//	&1@10@11>99         packages 10 and 11 of message 1, delivered as message 99
//	&1@10#7-8>99<20     measurements 7 and 8 of those, in package 20 of message 99
type List struct {
	Kind       Kind
	Messages   IDSet      // ByMessage
	Deliveries []Delivery // ByPackage and ByMeasurement
}

// ParseList reads a list. As the text of 26.4.1.5 allows, the message and
// package IDs that narrow a request may be left out.
func ParseList(text string) (List, error) {
	p := listParser{rest: text}
	if !strings.ContainsAny(text, "@#<>") {
		l := List{Messages: p.set("&")}
		if p.rest != "" {
			p.fail(`"&" and a decimal ID`)
		}
		return l, p.err
	}
	l := List{Kind: ByPackage}
	if strings.Contains(text, "#") {
		l.Kind = ByMeasurement
	}
	for p.rest != "" {
		l.Deliveries = append(l.Deliveries, p.delivery(l.Kind))
	}
	return l, p.err
}

// listParser consumes rest. After a failure rest is empty, which ends every loop.
type listParser struct {
	rest string
	err  error
}

func (p *listParser) fail(want string) {
	if p.err == nil {
		p.err = Errorf(StatusBadRequest, "the URI's list needs %s at %.20q", want, p.rest)
	}
	p.rest = ""
}

func (p *listParser) take(mark string) (ok bool) {
	p.rest, ok = strings.CutPrefix(p.rest, mark)
	return ok
}

func (p *listParser) number() uint32 {
	rest := strings.TrimLeft(p.rest, "0123456789")
	n, err := strconv.ParseUint(p.rest[:len(p.rest)-len(rest)], 10, 32)
	if err != nil {
		p.fail("a decimal ID below 2^32")
		return 0
	}
	p.rest = rest
	return uint32(n)
}

func (p *listParser) set(mark string) (s IDSet) {
	for p.take(mark) {
		first := p.number()
		r := IDRange{first, first}
		if p.take("-") {
			if r.Last = p.number(); r.Last < r.First {
				p.fail("a range that counts upward")
			}
		}
		s = append(s, r)
	}
	return s
}

func (p *listParser) term(kind Kind) (t Term) {
	for strings.IndexAny(p.rest, "&@") == 0 {
		s := Source{Messages: p.set("&"), Packages: p.set("@")}
		if kind == ByPackage && s.Packages == nil {
			p.fail(`"@" and a package ID`)
		}
		t.Sources = append(t.Sources, s)
	}
	t.Measurements = p.set("#")
	switch {
	case kind == ByMeasurement && t.Measurements == nil:
		p.fail(`"#" and a measurement ID`)
	case kind == ByPackage && t.Sources == nil:
		p.fail(`"&" and a message ID`)
	case t.Sources == nil:
		t.Sources = []Source{{}}
	}
	return t
}

func (p *listParser) delivery(kind Kind) (d Delivery) {
	for d.Terms = []Term{p.term(kind)}; strings.IndexAny(p.rest, "&@") == 0; {
		d.Terms = append(d.Terms, p.term(kind))
	}
	if !p.take(">") {
		p.fail(`">" and the delivery MDID`)
	}
	d.MDID = p.number()
	if kind == ByMeasurement {
		if !p.take("<") {
			p.fail(`"<" and the delivery PDID`)
		}
		d.PDID = p.number()
	}
	return d
}

// String returns the list as it stands in a URI.
func (l List) String() string {
	b := l.Messages.append(nil, '&')
	for _, d := range l.Deliveries {
		for _, t := range d.Terms {
			for _, s := range t.Sources {
				b = s.Packages.append(s.Messages.append(b, '&'), '@')
			}
			b = t.Measurements.append(b, '#')
		}
		b = appendID(b, '>', d.MDID)
		if l.Kind == ByMeasurement {
			b = appendID(b, '<', d.PDID)
		}
	}
	return string(b)
}

func (s IDSet) append(b []byte, mark byte) []byte {
	for _, r := range s {
		if b = appendID(b, mark, r.First); r.Last != r.First {
			b = appendID(b, '-', r.Last)
		}
	}
	return b
}

func appendID(b []byte, mark byte, id uint32) []byte {
	return strconv.AppendUint(append(b, mark), uint64(id), 10)
}
