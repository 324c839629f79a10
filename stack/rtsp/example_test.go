package rtsp_test

import (
	"fmt"

	"github.com/fieldgate/fieldgate/stack/rtsp"
)

func ExampleParseURI() {
	u, err := rtsp.ParseURI("rtsp://recorder/TmNS/1.0/&1@10#7-8>99<20/-p//46")
	if err != nil {
		panic(err)
	}
	d := u.List.Deliveries[0]
	fmt.Println(u.Port, u.Playback, u.DSCP)
	fmt.Println(d.Terms[0].Measurements.Contains(8), d.MDID, d.PDID)
	// Output:
	// 55554 true 46
	// true 99 20
}
