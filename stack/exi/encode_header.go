package exi

import (
	"errors"
	"slices"
	"strconv"

	"github.com/fieldgate/fieldgate/stack/exi/internal/bitio"
	"github.com/fieldgate/fieldgate/stack/internal/xmlscan"
)

// writeHeader writes the header (section 5):
//
//	["$EXI"]  1 0  options?  preview?  version-1 (4 bits)  [options]  [padding]
func writeHeader(w *bitio.Writer, o *Options) error {
	if o.IncludeSchemaID && o.SchemaID == "" && o.Grammar != nil && !o.Grammar.typesOnly {
		return errors.New("the header cannot name the schema without a schema ID")
	}
	if o.IncludeCookie {
		w.Bytes([]byte(cookie))
	}
	withOptions := o.IncludeOptions || o.IncludeSchemaID
	w.Bits(0b10, 2)
	w.Bool(withOptions)
	w.Bits(0, 5)
	if withOptions {
		e := &Encoder{coder: coder{opts: headerOptions()}, header: *w}
		e.Reset(nil)
		if optionsDocument(o).write(e); e.err != nil {
			return e.err
		}
		*w = e.w // the end of the document takes no bits
	}
	if o.Alignment != BitPacked {
		w.Align()
	}
	return nil
}

// An option is an element of the options document. A nil *option is absent.
type option struct {
	name, text string
	isNil      bool
	children   []*option
}

func optionsDocument(o *Options) *option {
	var preserve []*option
	for i, name := range preserveElements {
		preserve = append(preserve, flag(name, o.keeps(1<<i)))
	}
	return &option{name: "header", children: []*option{
		group("lesscommon",
			group("uncommon",
				group("alignment", flag("byte", o.Alignment == ByteAligned), flag("pre-compress", o.Alignment == PreCompression)),
				number("valueMaxLength", o.ValueMaxLength),
				number("valuePartitionCapacity", o.ValuePartitionCapacity)),
			group("preserve", preserve...),
			number("blockSize", Limit{o.BlockSize, o.blockSize() != DefaultBlockSize})),
		group("common", flag("compression", o.Alignment == Compression), flag("fragment", o.Fragment), schemaID(o)),
		flag("strict", o.Strict),
	}}
}

func flag(name string, set bool) *option {
	if !set {
		return nil
	}
	return &option{name: name}
}

func number(name string, l Limit) *option {
	if !l.bounded {
		return nil
	}
	return &option{name: name, text: strconv.FormatUint(uint64(l.max), 10)}
}

func group(name string, children ...*option) *option {
	if !slices.ContainsFunc(children, func(c *option) bool { return c != nil }) {
		return nil
	}
	return &option{name: name, children: children}
}

func schemaID(o *Options) *option {
	switch {
	case !o.IncludeSchemaID:
		return nil
	case o.Grammar == nil:
		return &option{name: "schemaId", isNil: true}
	}
	return &option{name: "schemaId", text: o.SchemaID}
}

// write leaves any error in e.
func (o *option) write(e *Encoder) {
	if o == nil {
		return
	}
	e.WriteEvent(&Event{Kind: StartElement, Name: Name{Space: []byte(namespaceEXI), Local: []byte(o.name)}})
	if o.isNil {
		e.WriteEvent(&Event{Kind: Attribute, Name: Name{Space: []byte(xmlscan.NamespaceXSI), Local: []byte("nil")}, Value: []byte("true")})
	}
	if o.text != "" {
		e.WriteEvent(&Event{Kind: Characters, Value: []byte(o.text)})
	}
	for _, c := range o.children {
		c.write(e)
	}
	e.WriteEvent(&Event{Kind: EndElement})
}
