package irig168_test

import (
	"fmt"
	"time"

	"github.com/fieldgate/fieldgate/stack/irig168"
)

func ExamplePDU() {
	out := irig168.PDU{
		Header: irig168.Header{Type: irig168.TypeData, Sequence: 7, Classification: irig168.Unclassified, Session: 1},
		Data:   []byte(irig168.FoxPattern),
	}
	datagram, _ := out.Append(nil)

	var in irig168.PDU
	if err := in.Decode(datagram); err != nil {
		panic(err)
	}
	fmt.Printf("%s #%d: %s\n", in.Type, in.Sequence, in.Data)
	// Output: real-time-data #7: The quick brown fox jumped over the lazy dog's back.
}

// The caller owns the clock, so five seconds of retries take no time.
func ExampleClient() {
	start := time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
	now := start
	client, _ := irig168.NewClient(irig168.ClientConfig{
		Subscription:   irig168.Subscription{User: "range-b", Mission: "CHECKOUT", DataType: irig168.DataTestPattern, Format: irig168.FormatFox},
		Authentication: "change-me",
		Send:           func(datagram []byte) {}, // write it to a socket, and pass the answers to Receive
		Notify: func(e *irig168.Event) {
			if e.Kind == irig168.EventEnded {
				fmt.Println(e.Result.Ending, "after", now.Sub(start))
			}
		},
	})
	client.Start(now)
	for !now.IsZero() {
		now = client.Tick(now)
	}
	// Output: server not responding after 5s
}
