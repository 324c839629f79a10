package exi_test

import (
	"fmt"
	"io"
	"log"
	"testing/fstest"

	"github.com/fieldgate/fieldgate/stack/exi"
	"github.com/fieldgate/fieldgate/stack/xsd"
)

func Example() {
	files := fstest.MapFS{"fix.xsd": {Data: []byte(`<schema xmlns="http://www.w3.org/2001/XMLSchema">
	  <element name="fix"><complexType><sequence>
	    <element name="latitude" type="decimal"/><element name="longitude" type="decimal"/>
	  </sequence></complexType></element></schema>`)}}
	schema, err := xsd.Load(files, "fix.xsd")
	if err != nil {
		log.Fatal(err)
	}
	grammar, err := exi.Compile(schema)
	if err != nil {
		log.Fatal(err)
	}
	options := exi.Options{Grammar: grammar}
	encoder, _ := exi.NewEncoder(options) // these fail only if the options contradict each other
	decoder, _ := exi.NewDecoder(options)

	stream, err := encoder.Encode(nil, []byte(`<fix><latitude>52.1414</latitude><longitude>5.2850</longitude></fix>`))
	if err != nil {
		log.Fatal(err)
	}
	xml, err := decoder.Decode(nil, stream)
	fmt.Printf("%d bytes: %s %v\n", len(stream), xml, err)
	// Output: 9 bytes: <fix><latitude>52.1414</latitude><longitude>5.285</longitude></fix> <nil>
}

func Example_events() {
	encoder, _ := exi.NewEncoder(exi.Options{Alignment: exi.Compression, IncludeOptions: true})
	encoder.Reset(nil)
	for _, event := range []exi.Event{
		{Kind: exi.StartElement, Name: exi.Name{Local: []byte("chat")}},
		{Kind: exi.Characters, Value: []byte("all clear")},
		{Kind: exi.EndElement},
	} {
		encoder.WriteEvent(&event) // Finish returns the first error
	}
	stream, err := encoder.Finish()
	if err != nil {
		log.Fatal(err)
	}

	decoder, _ := exi.NewDecoder(exi.Options{}) // the header has the options
	if err := decoder.Reset(stream); err != nil {
		log.Fatal(err)
	}
	for {
		event, err := decoder.Next()
		if err == io.EOF {
			break
		} else if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%v %v%s\n", event.Kind, event.Name, event.Value)
	}
	// Output:
	// SE chat
	// CH all clear
	// EE chat
}
