package exi

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/fieldgate/fieldgate/stack/internal/xmlscan"
)

func (d *Decoder) readHeader() error {
	if bytes.HasPrefix(d.r.Rest(), []byte(cookie)) {
		for range len(cookie) {
			d.r.Byte()
		}
	}
	// The preview bit is ignored: some encoders, and W3C's own test streams, set it on final version 1.
	distinguishing, withOptions, version := d.r.Bits(2), d.r.Bool(), d.r.Bits(5)&0xf+1
	switch {
	case d.r.Problem != "":
		return ErrTruncated
	case distinguishing != 0b10:
		return fmt.Errorf("%w: expected \"$EXI\" or a first byte from 0x80 to 0xbf", ErrNotEXI)
	case version != 1:
		return fmt.Errorf("%w: a version of EXI other than 1", errors.ErrUnsupported)
	case withOptions:
		if err := d.readOptions(); err != nil {
			return err
		}
	}
	if d.opts.Alignment != BitPacked {
		d.r.Align()
	}
	return nil
}

// An optionsReader decodes the options document.
type optionsReader struct {
	Decoder
	schemaID struct {
		given, isNil bool
		text         []byte
	}
}

func (d *Decoder) readOptions() error {
	if d.header == nil {
		d.header = &optionsReader{Decoder: Decoder{coder: coder{opts: headerOptions()}, inHeader: true, limit: maxHeaderSize}}
	}
	h := d.header
	h.r, h.schemaID.given, h.schemaID.isNil, h.schemaID.text = d.r, false, false, nil
	h.startBody()
	d.opts = Options{Grammar: d.given.Grammar, SchemaID: d.given.SchemaID, MaxSize: d.given.MaxSize}
	err := h.read(&d.opts)
	d.r = h.r
	h.r.Reset(nil)
	if located, ok := err.(*Error); ok {
		return fmt.Errorf("the header's options: %w", located.Err)
	} else if err != nil {
		return err
	}
	if err := d.opts.check(); err != nil {
		return err
	}
	return d.chooseGrammar()
}

func (h *optionsReader) read(o *Options) error {
	var element []byte
	for foreign := 0; ; { // depth inside user-defined metadata
		ev, err := h.Next()
		switch {
		case err == io.EOF:
			return nil
		case err != nil:
		case ev.Kind == StartElement && element == nil && !ev.Name.Is(namespaceEXI, "header"):
			err = errors.New("the header's options do not start with <header>")
		case ev.Kind == StartElement && (foreign > 0 || string(ev.Name.Space) != namespaceEXI):
			foreign++
		case foreign > 0:
			if ev.Kind == EndElement {
				foreign--
			}
		case ev.Kind == StartElement:
			element = ev.Name.Local
			err = h.setFlag(o, element)
		case ev.Kind == Characters:
			err = h.setValue(o, element, ev.Value)
		case ev.Kind == Attribute && ev.Name.Is(xmlscan.NamespaceXSI, "nil"):
			h.schemaID.isNil = string(ev.Value) == "true"
		}
		if err != nil {
			return err
		}
	}
}

func (h *optionsReader) setFlag(o *Options, element []byte) error {
	switch string(element) {
	case "selfContained":
		return fmt.Errorf("%w: self-contained elements (selfContained)", errors.ErrUnsupported)
	case "datatypeRepresentationMap":
		return fmt.Errorf("%w: datatype representation maps (datatypeRepresentationMap)", errors.ErrUnsupported)
	case "p":
		return fmt.Errorf("%w: the EXI Profile (exi:p)", errors.ErrUnsupported)
	case "byte":
		o.Alignment = ByteAligned
	case "pre-compress":
		o.Alignment = PreCompression
	case "compression":
		o.Alignment = Compression
	case "fragment":
		o.Fragment = true
	case "strict":
		o.Strict = true
	case "schemaId":
		h.schemaID.given, h.schemaID.isNil = true, false
	}
	if i := slices.IndexFunc(preserveElements, func(name string) bool { return name == string(element) }); i >= 0 {
		o.Preserve |= 1 << i
	}
	return nil
}

func (h *optionsReader) setValue(o *Options, element, text []byte) error {
	if string(element) == "schemaId" {
		h.schemaID.text = text
		return nil
	}
	n, err := strconv.ParseUint(string(text), 10, 32)
	switch {
	case err != nil || n == 0 && string(element) == "blockSize":
		return fmt.Errorf("the header's %s is out of range: %s", brief(element), brief(text))
	case string(element) == "blockSize":
		o.BlockSize = uint32(n)
	case string(element) == "valueMaxLength":
		o.ValueMaxLength = AtMost(uint32(n))
	case string(element) == "valuePartitionCapacity":
		o.ValuePartitionCapacity = AtMost(uint32(n))
	}
	return nil
}

// chooseGrammar follows the header's schemaId.
func (d *Decoder) chooseGrammar() error {
	switch id := &d.header.schemaID; {
	case !id.given:
	case id.isNil:
		d.opts.Grammar = nil
	case len(id.text) == 0:
		d.opts.Grammar = builtinTypes()
	case d.opts.Grammar == nil:
		return fmt.Errorf("the stream needs the schema \"%s\", and none was given", brief(id.text))
	case d.opts.SchemaID != "" && d.opts.SchemaID != string(id.text):
		return fmt.Errorf("the stream needs the schema \"%s\", not %q", brief(id.text), d.opts.SchemaID)
	}
	return nil
}
