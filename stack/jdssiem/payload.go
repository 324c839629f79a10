package jdssiem

import (
	"bytes"
	"slices"
	"strconv"

	"github.com/fieldgate/fieldgate/stack/internal/xmlscan"
	"github.com/fieldgate/fieldgate/stack/jdssdm"
)

// A Payload element stands in for the JDSSDMMessage element (A.1). Going
// either way, only that one tag is rewritten: the content is copied byte for
// byte under the same namespace bindings, so prefixes inside values survive.
const (
	messageElement = "JDSSDMMessage"
	messageType    = "JDSSDMMessageType"
)

// appendPayload adds document to dst as a Payload element.
func appendPayload(dst, document []byte) (_ []byte, err error) {
	s := scan(document)
	defer func() { err = release(s, err) }()
	t, err := root(s)
	if err != nil {
		return dst, err
	}
	// The default namespace is the document's own, so ours needs a prefix.
	own := freePrefix(s, "i")
	dst = appendBinding(append(dst, "<"+own+":Payload"...), own, Namespace)
	if !slices.ContainsFunc(t.Decls, func(b xmlscan.Binding) bool { return len(b.Prefix) == 0 }) {
		dst = appendBinding(dst, "", "")
	}
	for _, b := range t.Decls {
		dst = append(append(dst, ' '), document[b.Start:b.End]...)
	}
	for _, a := range t.Attrs {
		dst = append(append(dst, ' '), document[a.Start:a.End]...)
	}
	if t.Attr(xmlscan.NamespaceXSI, "type") == nil {
		xsi := "xsi"
		if uri, _ := s.Lookup([]byte(xsi)); string(uri) != xmlscan.NamespaceXSI {
			xsi = freePrefix(s, xsi)
			dst = appendBinding(dst, xsi, xmlscan.NamespaceXSI)
		}
		dst = append(dst, " "+xsi+`:type="`+qualified(string(t.Prefix), messageType)+`"`...)
	}
	start := t.End
	if t, err = s.Skip(); err != nil {
		return dst, err
	}
	dst = append(append(dst, '>'), document[start:t.Start]...)
	return append(dst, "</"+own+":Payload>"...), nil
}

// unwrap reads the Payload element that starts with t and returns it as a document.
func unwrap(s *xmlscan.Scanner, in []byte, t *xmlscan.Token) ([]byte, error) {
	prefix, attrs, named := "", []byte(nil), false
	for i := range t.Attrs {
		a := &t.Attrs[i]
		if a.Is(xmlscan.NamespaceXSI, "type") {
			if name, ok := s.Resolve(xmlscan.TrimSpace(s.Value(a))); ok && string(name.Local) == messageType && jdssdm.IsNamespace(name.Space) {
				prefix, named = string(name.Prefix), true
				continue
			}
		}
		attrs = append(append(attrs, ' '), in[a.Start:a.End]...)
	}
	bindings := s.AppendBindings(nil)
	if !named { // a derived type, which stays as an attribute, or none
		prefix = freePrefix(s, "dm")
		attrs = appendBinding(attrs, prefix, jdssdm.Namespace11)
	}
	name := qualified(prefix, messageElement)

	// The envelope's own bindings are left behind, unless the content uses them.
	var ours, theirs []byte
	for _, b := range bindings {
		if list := &theirs; len(b.URI) > 0 && b.End > b.Start {
			if string(b.URI) == Namespace {
				list = &ours
			}
			*list = append(append(*list, ' '), in[b.Start:b.End]...)
		}
	}
	start := t.End
	end, usesOurs, err := readContent(s)
	if err != nil {
		return nil, err
	}
	if !usesOurs {
		ours = nil
	}
	return bytes.Join([][]byte{[]byte("<" + name), theirs, ours, attrs, []byte(">"), in[start:end], []byte("</" + name + ">")}, nil), nil
}

// readContent reads to the end of the open element and returns where its end tag starts.
func readContent(s *xmlscan.Scanner) (end int, usesOurs bool, err error) {
	for depth := s.Depth(); ; {
		t, err := s.Next()
		if err != nil {
			return 0, false, err
		}
		if t.Kind == xmlscan.EndElement && s.Depth() == depth {
			return t.Start, usesOurs, nil
		}
		if t.Kind == xmlscan.StartElement && !usesOurs {
			usesOurs = string(t.Space) == Namespace || slices.ContainsFunc(t.Attrs, func(a xmlscan.Attr) bool { return string(a.Space) == Namespace })
		}
	}
}

// freePrefix returns stem, numbered if need be, so that it is not in use.
func freePrefix(s *xmlscan.Scanner, stem string) string {
	for n, prefix := 1, stem; ; n, prefix = n+1, stem+strconv.Itoa(n) {
		if _, taken := s.Lookup([]byte(prefix)); !taken {
			return prefix
		}
	}
}

func qualified(prefix, local string) string {
	if prefix == "" {
		return local
	}
	return prefix + ":" + local
}

func appendBinding(dst []byte, prefix, uri string) []byte {
	if prefix != "" {
		prefix = ":" + prefix
	}
	return append(dst, " xmlns"+prefix+`="`+uri+`"`...)
}
