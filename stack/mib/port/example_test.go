package port_test

import (
	"fmt"

	"github.com/fieldgate/fieldgate/stack/mib"
	"github.com/fieldgate/fieldgate/stack/mib/port"
)

func ExampleRequest_Append() {
	request := port.Request{Op: port.Describe, ID: 42, Device: 3}
	datagram, _ := request.Append(nil)

	var e mib.Element
	e.Decode(datagram)
	fmt.Printf("%s\n", e.AppendJSON(nil))
	// Output: {"version":1,"id":42,"op":"describe","token":0,"device":3,"point":0}
}
