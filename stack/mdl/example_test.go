package mdl_test

import (
	"bytes"
	"fmt"

	"github.com/fieldgate/fieldgate/stack/mdl"
)

// Describe a package, write the MDL, read it back and decode a sample.
func Example() {
	temperature := &mdl.Measurement{ID: 1, Name: "Oil temperature"}
	engine := &mdl.Package{ID: 10, Name: "Engine", Mappings: []mdl.Mapping{mdl.Place(temperature, mdl.TwosComplement, 2, 16)}}
	file := (&mdl.Document{
		Measurements: []*mdl.Measurement{temperature},
		Packages:     []*mdl.Package{engine},
		Messages:     []*mdl.Message{{ID: 100, Name: "Slow data", Packages: []*mdl.Package{engine}}},
	}).Append(nil, "Test stand")

	doc, err := mdl.Read(bytes.NewReader(file))
	if err != nil {
		panic(err)
	}
	fmt.Println(doc.Message(100).Destination())
	m := doc.Package(10).Mapping(1)
	for _, s := range m.AppendSamples(nil, []byte{0, 0, 0xff, 0xd8}) {
		fmt.Printf("%s %s\n", m.Measurement.Name, m.Encoding.AppendValue(nil, s.Raw, m.Width()))
	}
	// Output:
	// 255.255.255.255:55555
	// Oil temperature -40
}
