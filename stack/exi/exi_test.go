package exi_test

import (
	"testing"
	"testing/fstest"

	"github.com/fieldgate/fieldgate/stack/exi"
)

const (
	xsi     = `xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"`
	xsdHead = `<schema xmlns="http://www.w3.org/2001/XMLSchema" xmlns:l="urn:log" targetNamespace="urn:log" elementFormDefault="qualified">`
)

const logSchema = xsdHead + `
<element name="log"><complexType>
  <sequence>
    <element ref="l:fix" minOccurs="0" maxOccurs="unbounded"/>
    <element name="note" type="string" minOccurs="0" nillable="true"/>
    <any namespace="##other" minOccurs="0"/>
  </sequence>
  <attribute name="day" type="date"/><attribute name="unit" type="NMTOKENS"/>
</complexType></element>
<element name="fix" type="l:Fix"/>
<element name="beacon" substitutionGroup="l:fix"/>
<complexType name="Fix">
  <sequence><element name="lat" type="decimal"/><element name="state" type="l:State" minOccurs="0"/></sequence>
  <attribute name="sats" type="unsignedByte"/>
</complexType>
<complexType name="Moving"><complexContent><extension base="l:Fix">
  <all><element name="speed" type="double"/><element name="tag" type="hexBinary"/></all>
</extension></complexContent></complexType>
<simpleType name="State"><restriction base="token"><enumeration value="UP"/><enumeration value="DOWN"/></restriction></simpleType>
</schema>`

// validLog is spelled as Decode spells it.
const validLog = `<log xmlns="urn:log" ` + xsi + ` xmlns:ns2="urn:log" day="2026-03-09Z" unit="a b a">` +
	`<fix sats="7"><lat>52.0125</lat><state>UP</state></fix><beacon><lat>-3</lat></beacon>` +
	`<fix xsi:type="ns2:Moving"><lat>0.5</lat><tag>0AFF</tag><speed>15E29</speed></fix>` +
	`<note xsi:nil="true"/><extra xmlns="urn:x" k="&lt;é&#10;">a<b/>😀</extra></log>`

func compile(t testing.TB, schema string) *exi.Grammar {
	t.Helper()
	return load(t, fstest.MapFS{"s.xsd": {Data: []byte(schema)}}, "s.xsd")
}

func newEncoder(t testing.TB, opts exi.Options) *exi.Encoder {
	t.Helper()
	e, err := exi.NewEncoder(opts)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func newDecoder(t testing.TB, opts exi.Options) *exi.Decoder {
	t.Helper()
	d, err := exi.NewDecoder(opts)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func encode(t testing.TB, opts exi.Options, xml string) []byte {
	t.Helper()
	stream, err := newEncoder(t, opts).Encode(nil, []byte(xml))
	if err != nil {
		t.Fatal(err)
	}
	return stream
}

func decode(t testing.TB, opts exi.Options, stream []byte) string {
	t.Helper()
	xml, err := newDecoder(t, opts).Decode(nil, stream)
	if err != nil {
		t.Fatal(err)
	}
	return string(xml)
}

var alignments = []exi.Alignment{exi.BitPacked, exi.ByteAligned, exi.PreCompression, exi.Compression}
