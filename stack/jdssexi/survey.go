package jdssexi

import (
	"bytes"
	"sync"

	"github.com/fieldgate/fieldgate/stack/internal/xmlscan"
	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/jdssiem"
)

// needs is what a message would lose meaning without, of the things that Annex C's options drop.
type needs struct {
	prefixes bool // a value other than xsi:type holds a prefix that is declared
	space    bool // white space between elements may be part of a text
}

var scanners = sync.Pool{New: func() any { return &xmlscan.Scanner{MaxDepth: jdssiem.MaxDepth} }}

func scan(xml []byte) *xmlscan.Scanner {
	s := scanners.Get().(*xmlscan.Scanner)
	s.Reset(xml)
	return s
}

func release(s *xmlscan.Scanner) {
	s.Reset(nil)
	scanners.Put(s)
}

// content is what an element has been seen to hold.
type content struct {
	foreign        bool // it is an extension's
	text, children bool
}

// eventSize is what an event counts toward a decoder's MaxSize, besides its value.
const eventSize = 16

// survey returns a message's needs, and about what its events count toward MaxSize.
// It stops at any fault in the XML, which the encoder then reports.
func survey(xml []byte) (n needs, events int) {
	var open [jdssiem.MaxDepth + 1]content // by depth
	s := scan(xml)
	defer release(s)
	for {
		t, err := s.Next()
		if err != nil {
			return n, events
		}
		switch c := &open[s.Depth()]; t.Kind {
		case xmlscan.StartElement:
			*c, open[s.Depth()-1].children = content{foreign: isForeign(t.Space)}, true
			events += eventSize
			for i := range t.Attrs {
				a := &t.Attrs[i]
				events += eventSize + len(a.Raw)
				n.prefixes = n.prefixes || !a.Is(xmlscan.NamespaceXSI, "type") && usesPrefix(s, a.Raw)
			}
		case xmlscan.Text:
			// Indentation has line ends. A blank without one, in an extension, parts two words.
			c.text = c.text || !t.Blank || c.foreign && !bytes.ContainsAny(t.Raw, "\r\n")
			n.prefixes = n.prefixes || usesPrefix(s, t.Raw)
			if !t.Blank {
				events += eventSize + len(t.Raw)
			}
		case xmlscan.EndElement:
			n.space = n.space || c.text && c.children
		}
	}
}

func isForeign(uri []byte) bool {
	return string(uri) != jdssdm.Namespace11 && string(uri) != jdssiem.Namespace && string(uri) != jdssdm.Namespace12
}

// usesPrefix reports whether text has a declared prefix before a colon, as a qualified name or an XPath does.
func usesPrefix(s *xmlscan.Scanner, text []byte) bool {
	for {
		before, after, found := bytes.Cut(text, []byte(":"))
		if !found {
			return false
		}
		word := before[bytes.LastIndexAny(before, " \t\r\n/([@=,|$")+1:]
		if len(word) > 0 && len(after) > 0 && !xmlscan.IsSpace(after[0]) {
			if _, declared := s.Lookup(word); declared {
				return true
			}
		}
		text = after
	}
}
