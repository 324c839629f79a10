package tmns_test

import (
	"fmt"
	"time"

	"github.com/fieldgate/fieldgate/stack/tmns"
)

func Example() {
	var wire []byte
	packer := tmns.Packer{MDID: 7, MaxSize: 1472, MaxDelay: 50 * time.Millisecond, Emit: func(m *tmns.Message) {
		wire, _ = m.Append(nil)
	}}
	at := tmns.FromUTC(time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC))
	packer.Add(0, at, tmns.FlagTimeNotLocked, tmns.Package{PDID: 1, Data: []byte{1, 2}})
	packer.Add(0, at.Add(time.Millisecond), 0, tmns.Package{PDID: 2, Data: []byte{3}})
	packer.Tick(50 * time.Millisecond)

	var m tmns.Message
	if err := m.Decode(wire); err != nil {
		panic(err)
	}
	fmt.Println(m.MDID, m.Time, m.Flags)
	var p tmns.Package
	for r := m.Packages(); r.Next(&p); {
		fmt.Println(p.PDID, p.TimeDelta, p.Data)
	}
	// Output:
	// 7 1772366437.000000000 time-not-locked,standard-headers
	// 1 0 [1 2]
	// 2 1000000 [3]
}
