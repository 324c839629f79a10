package xsd

import (
	"slices"
	"strings"
)

// A Wildcard allows names in the listed namespaces or, with Not, in all others.
// The empty string stands for no namespace.
type Wildcard struct {
	Not        bool
	Namespaces []string
}

// Allows reports whether a name in the given namespace matches w.
func (w *Wildcard) Allows(namespace string) bool {
	return slices.Contains(w.Namespaces, namespace) != w.Not
}

func readWildcard(n *node) *Wildcard {
	list, given := n.lookup("namespace")
	w := &Wildcard{Not: !given}
	for word := range strings.FieldsSeq(list) {
		switch word {
		case "##any":
			w.Not = true
		case "##other":
			w.Not = true
			w.add(n.doc.target)
			w.add("")
		case "##targetNamespace":
			w.add(n.doc.target)
		case "##local":
			w.add("")
		default:
			w.add(word)
		}
	}
	return w
}

func (w *Wildcard) add(namespace string) {
	if !slices.Contains(w.Namespaces, namespace) {
		w.Namespaces = append(w.Namespaces, namespace)
	}
}

func union(a, b *Wildcard) *Wildcard {
	return combine(a, b, func(x, y bool) bool { return x || y })
}

func intersection(a, b *Wildcard) *Wildcard {
	return combine(a, b, func(x, y bool) bool { return x && y })
}

// combine applies a set operation to two wildcards. One that is nil is left out.
func combine(a, b *Wildcard, op func(x, y bool) bool) *Wildcard {
	switch {
	case a == nil:
		return b
	case b == nil:
		return a
	}
	w := &Wildcard{Not: op(a.Not, b.Not)}
	for _, namespace := range slices.Concat(a.Namespaces, b.Namespaces) {
		if op(a.Allows(namespace), b.Allows(namespace)) != w.Not {
			w.add(namespace)
		}
	}
	return w
}
