package xmlscan

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"io"
	"strings"
	"testing"
)

// transcript lists the tokens of doc, or returns the error.
func transcript(s *Scanner, doc string) (string, error) {
	var out []string
	for s.Reset([]byte(doc)); ; {
		t, err := s.Next()
		if err == io.EOF {
			return strings.Join(out, " "), nil
		} else if err != nil {
			return "", err
		}
		switch t.Kind {
		case StartElement:
			out = append(out, fmt.Sprintf("<{%s}%s", t.Space, t.Local))
			for i, a := range t.Attrs {
				out = append(out, fmt.Sprintf("{%s}%s=%q", a.Space, a.Local, s.Value(&t.Attrs[i])))
			}
		case EndElement:
			out = append(out, fmt.Sprintf("{%s}%s>", t.Space, t.Local))
		default:
			mark := map[Kind]string{Comment: "!", ProcInst: "?", Doctype: "D:", EntityRef: "&"}[t.Kind]
			out = append(out, fmt.Sprintf("%s%s%q", mark, t.Local, s.Text()))
		}
	}
}

var wellFormed = []struct{ doc, want string }{
	{`<a/>`, `<{}a {}a>`},
	{"\ufeff<?xml version='1.0' encoding=\"UTF-16\" standalone='yes' ?>\n<a ></a >\n", `<{}a {}a>`},
	{`<a xmlns="u" xmlns:p='v' p:x="1" x = '2' xml:lang="nl"><p:b xmlns:p="w&amp;"/><p:b/><c xmlns=""/></a>`,
		`<{u}a {v}x="1" {}x="2" {` + NamespaceXML + `}lang="nl" <{w&}b {w&}b> <{v}b {v}b> <{}c {}c> {u}a>`},
	{"<a x='1\t2\r\n3&#10;\"'>\r\n&lt;&#x4A;&#233;\r]]<![CDATA[&lt;\r\n]]></a>", `<{}a {}x="1 2 3\n\"" "\n<Jé\n]]" "&lt;\n" {}a>`},
	{`<!--c--><?p d e?><é·/><?q?>`, `!"c" ?p"d e" <{}é· {}é·> ?q""`},
}

func TestTokens(t *testing.T) {
	var s Scanner
	for _, c := range wellFormed {
		if got, err := transcript(&s, c.doc); got != c.want {
			t.Errorf("%q:\n got %s, %v\nwant %s", c.doc, got, err, c.want)
		}
	}
}

func TestEveryTruncationIsAnError(t *testing.T) {
	var s Scanner
	doc := wellFormed[2].doc
	for n := range len(doc) {
		if _, err := transcript(&s, doc[:n]); err == nil {
			t.Errorf("%q was accepted", doc[:n])
		}
	}
}

func TestFragmentAndDoctypeAreOptIn(t *testing.T) {
	s := Scanner{Fragment: true}
	if got, _ := transcript(&s, `<a/> <b/>`); got != `<{}a {}a> <{}b {}b>` {
		t.Errorf("fragment: %s", got)
	}
	s = Scanner{AllowDoctype: true}
	got, err := transcript(&s, `<!DOCTYPE a PUBLIC "p" 's' [<!--]--><!ENTITY e "]">]><a>x&e;&amp;</a>`)
	public, system := s.DoctypeIDs()
	if got != `D:a"<!--]--><!ENTITY e \"]\">" <{}a "x" &e"" "&" {}a>` || string(public) != "p" || string(system) != "s" {
		t.Errorf("doctype: %s, %s, %s, %v", got, public, system, err)
	}
}

func TestSkipContentAndBindings(t *testing.T) {
	doc := []byte(`<r xmlns:p="1" xmlns:q="2"><a xmlns:p="3"><a/>x</a><b>1<c>2</c>&#51;</b></r>`)
	var s Scanner
	s.Reset(doc)
	s.Next()
	a, _ := s.Next()
	start := a.Start
	if b := s.AppendBindings(nil); len(b) != 2 || string(b[0].URI) != "2" || string(doc[b[1].Start:b[1].End]) != `xmlns:p="3"` {
		t.Errorf("bindings: %+v", b)
	}
	if n, ok := s.Resolve([]byte(" p:T ")); !ok || !n.Is("3", "T") {
		t.Errorf("p:T is %+v", n)
	}
	if end, err := s.Skip(); err != nil || string(doc[start:end.End]) != `<a xmlns:p="3"><a/>x</a>` {
		t.Errorf("Skip: %+v, %v", end, err)
	}
	s.Next()
	if text, err := s.AppendContent(nil); string(text) != "13" {
		t.Errorf("AppendContent: %q, %v", text, err)
	}
	if end, _ := s.Skip(); !end.Is("", "r") {
		t.Errorf("Skip after an end tag stopped at %s", end.Local)
	}
}

func drain(s *Scanner, doc []byte) (err error) {
	for s.Reset(doc); err == nil; {
		if _, err = s.Next(); err == nil {
			s.Text()
		}
	}
	return err
}

func TestWarmScannerDoesNotAllocate(t *testing.T) {
	var s Scanner
	for _, text := range []string{wellFormed[2].doc, wellFormed[3].doc, wellFormed[4].doc, "<a><b></a>", strings.Repeat("<a>", 300)} {
		doc := []byte(text)
		if n := testing.AllocsPerRun(10, func() { drain(&s, doc) }); n != 0 {
			t.Errorf("%.20q: %v allocations", doc, n)
		}
	}
}

// FuzzScanner checks that tokens lie in order, and that encoding/xml reads what was accepted.
func FuzzScanner(f *testing.F) {
	for _, c := range wellFormed {
		f.Add([]byte(c.doc))
	}
	f.Fuzz(func(t *testing.T, doc []byte) {
		drain(&Scanner{AllowDoctype: true, Fragment: true}, doc)
		var s Scanner
		s.Reset(doc)
		end := 0
		tok, err := s.Next()
		for ; err == nil; tok, err = s.Next() {
			if tok.Start < end || tok.End < tok.Start || tok.End > len(doc) {
				t.Fatalf("token %d-%d follows offset %d", tok.Start, tok.End, end)
			}
			end = tok.End
		}
		beyondStandardLibrary := func(r rune) bool { return r > 0x7f || r == '?' }
		if err == io.EOF && !bytes.ContainsFunc(doc, beyondStandardLibrary) {
			if err := xml.Unmarshal(doc, new(struct{})); err != nil {
				t.Fatalf("accepted, but encoding/xml says %v", err)
			}
		}
	})
}
