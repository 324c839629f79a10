package exi

import (
	"errors"
	"strings"
	"testing"

	"github.com/fieldgate/fieldgate/stack/exi/internal/bitio"
)

func TestHeaderCarriesEveryOption(t *testing.T) {
	for _, want := range []Options{
		{},
		{Alignment: ByteAligned, Strict: true, Preserve: PreserveLexicalValues},
		{Alignment: PreCompression, BlockSize: 4_000_000_000, ValueMaxLength: AtMost(0)},
		{Alignment: Compression, Fragment: true, Preserve: 31, ValuePartitionCapacity: AtMost(9)},
		{Grammar: builtinTypes()},
	} {
		sent := want
		sent.IncludeCookie, sent.IncludeSchemaID = true, true
		e, _ := NewEncoder(sent)
		stream, _ := e.Encode(nil, []byte("<a/>"))
		d, _ := NewDecoder(Options{Grammar: headerOptions().Grammar, Alignment: ByteAligned, Preserve: PreservePIs})
		if xml, err := d.Decode(nil, stream); string(xml) != "<a/>" || d.Options() != want {
			t.Errorf("%+v came out as %+v: %s, %v", want, d.Options(), xml, err)
		}
	}
}

// withOptions returns a bit-packed, schema-less stream of <a/> whose header holds the given XML.
func withOptions(t *testing.T, inner string) []byte {
	e := &Encoder{coder: coder{opts: headerOptions()}, header: bitio.Writer{Buf: []byte{0xa0}}}
	stream, err := e.Encode(nil, []byte(`<header xmlns="`+namespaceEXI+`">`+inner+`</header>`))
	if err != nil {
		t.Fatal(err)
	}
	e.w.Buf = stream
	body := &Encoder{header: e.w}
	stream, _ = body.Encode(nil, []byte("<a/>"))
	return stream
}

func TestHeaderFeaturesAreRefusedByName(t *testing.T) {
	uncommon := func(s string) string { return "<lesscommon><uncommon>" + s + "</uncommon></lesscommon>" }
	d, _ := NewDecoder(Options{})
	for inner, want := range map[string]string{
		uncommon("<selfContained/>"): "self-contained elements",
		uncommon("<p/>"):             "the EXI Profile",
		uncommon(`<datatypeRepresentationMap><a xmlns="u"/><b/></datatypeRepresentationMap>`): "datatype representation maps",
	} {
		if _, err := d.Decode(nil, withOptions(t, inner)); !errors.Is(err, errors.ErrUnsupported) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", inner, err)
		}
	}
	for inner, want := range map[string]string{
		"<common><schemaId>v2</schemaId></common>":                      `needs the schema "v2"`,
		"<lesscommon><blockSize>0</blockSize></lesscommon>":             "blockSize is out of range",
		"<lesscommon><preserve><pis/></preserve></lesscommon><strict/>": "a strict stream cannot preserve",
	} {
		if _, err := d.Decode(nil, withOptions(t, inner)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", inner, err)
		}
	}
	metadata := uncommon(`<note xmlns="u" k="1">text<strict xmlns="` + namespaceEXI + `"/></note>`)
	if xml, err := d.Decode(nil, withOptions(t, metadata)); string(xml) != "<a/>" || d.Options().Strict {
		t.Errorf("user-defined metadata was not skipped: %s, %v", xml, err)
	}
}
