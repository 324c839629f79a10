package xsd_test

import (
	"fmt"
	"log"
	"testing/fstest"

	"github.com/fieldgate/fieldgate/stack/xsd"
)

func ExampleLoad() {
	files := fstest.MapFS{"fix.xsd": {Data: []byte(`<schema xmlns="http://www.w3.org/2001/XMLSchema">
	  <element name="fix"><complexType><sequence>
	    <element name="latitude" type="decimal"/><element name="height" type="int" minOccurs="0"/>
	  </sequence></complexType></element></schema>`)}}
	schema, err := xsd.Load(files, "fix.xsd") // or os.DirFS(folder)
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range schema.Element(xsd.Name{Local: "fix"}).Type.Content.Group.Particles {
		fmt.Println(p.Element.Name, p.Element.Type.Name.Local, p.Min, p.Max)
	}
	// Output:
	// latitude decimal 1 1
	// height int 0 1
}
