package exi

import (
	"strconv"

	"github.com/fieldgate/fieldgate/stack/internal/xmlscan"
)

// A Kind is the type of an event.
type Kind uint8

// The kinds of event. The start and end of the document are implied.
const (
	StartElement Kind = iota + 1 // Name
	EndElement                   // Name, which an Encoder ignores
	Namespace                    // Name.Prefix and Name.Space
	Attribute                    // Name and Value; Name and Type for xsi:type
	Characters                   // Value
	Comment                      // Value
	ProcInst                     // Name.Local and Value
	Doctype                      // Name.Local, Public, System, and the internal subset in Value
	EntityRef                    // Name.Local
)

// String returns the Recommendation's two letters for k, such as "SE".
func (k Kind) String() string {
	if k < StartElement || k > EntityRef {
		return "Kind(" + strconv.Itoa(int(k)) + ")"
	}
	return "SEEENSATCHCMPIDTER"[2*k-2 : 2*k]
}

// A Name is a qualified name. Prefix is carried only with PreservePrefixes.
type Name struct {
	Space, Local, Prefix []byte
}

// Is reports whether n is local in the namespace space.
func (n Name) Is(space, local string) bool {
	return string(n.Local) == local && string(n.Space) == space
}

// String returns {space}local, or local alone if there is no namespace.
func (n Name) String() string {
	if len(n.Space) == 0 {
		return string(n.Local)
	}
	return "{" + string(n.Space) + "}" + string(n.Local)
}

func (n *Name) isXsi(local string) bool { return n.Is(xmlscan.NamespaceXSI, local) }

// An Event is one step through a document. All text is UTF-8 and unescaped.
type Event struct {
	Kind  Kind
	Name  Name
	Value []byte
	// Type is the value of an xsi:type attribute. If its prefix was not declared,
	// Local holds the whole value. With PreserveLexicalValues, Value is used instead.
	Type           Name
	Public, System []byte
}
