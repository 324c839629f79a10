package mib_test

import (
	"fmt"

	"github.com/fieldgate/fieldgate/stack/mib"
)

func Example() {
	b := mib.NewBuilder(make([]byte, 0, mib.MaxSize))
	b.BeginRecord(mib.Header{Attention: mib.Archive, Time: 52544.5, Antenna: 7, Device: 3})
	b.BeginPoint(1, mib.StatusHigh)
	b.Double(81.5)
	b.End()
	b.End()
	datagram, err := b.Finish()
	if err != nil {
		fmt.Println(err)
		return
	}

	var r mib.Record
	if offset, err := r.Decode(datagram); err != nil {
		fmt.Printf("byte %d: %v\n", offset, err)
		return
	}
	when, _ := r.Time.Time()
	for points := r.Points(); points.Len() > 0; {
		point := points.Next()
		id, status, _ := point.Point()
		values := point.Elements()
		value, _ := values.Next().Float()
		fmt.Println(when, id, value, status)
	}
	// Output: 2002-09-27 12:00:00 +0000 UTC 1 81.5 high
}

func ExampleElement_Decode() {
	var e mib.Element
	fmt.Println(e.Decode([]byte{10, 2, 7, 1, 7, 9}))
	// Output: 5 BOOLEAN is neither 0 nor 1
}
