package rtsp

import (
	"net/netip"
	"reflect"
	"testing"
)

func TestSection26_4_1_4_EveryPartOfTheURI(t *testing.T) {
	const text = "rtsp://rec-1.range.test:554/TmNS/1.0/&1-5/192.0.2.2:6000/-p/-c//46"
	want := URI{
		Host: "rec-1.range.test", Port: 554, List: List{Messages: IDSet{{1, 5}}},
		Destination: netip.MustParseAddr("192.0.2.2"), DestinationPort: 6000, Playback: true, CurrentTime: true, DSCP: 46,
	}
	if got, err := ParseURI(text); err != nil || !reflect.DeepEqual(got, want) || want.String() != text {
		t.Errorf("read %+v, %v; wrote %s", got, err, want)
	}
}

func TestURISpellings(t *testing.T) {
	for text, want := range map[string]string{
		"rtsp://h/TmNS/1.0":                       "-l/",
		"RTSP://h//tmns//1.0///":                  "-l/",
		"rtsp://h/TmNS/1.0/-o/":                   "-l/",
		"rtsp://h/TmNS/1.0&1-2-p-c46":             "&1-2/-p/-c//46",
		"rtsp://h/TmNS/1.0/10":                    "-l//10",
		"rtsp://h/TmNS/1.0/192.000.002.010":       "192.0.2.10/-l/",
		"rtsp://h/TmNS/1.0/%261%402%233%3E4%3c5/": "&1@2#3>4<5/-l/",
	} {
		if got, err := ParseURI(text); err != nil || got.String() != "rtsp://h:55554/TmNS/1.0/"+want {
			t.Errorf("%s: %s, %v", text, got, err)
		}
	}
}

func TestBadURIs(t *testing.T) {
	for _, text := range []string{
		"*", "http://h/TmNS/1.0/", "rtsp:///TmNS/1.0/", "rtsp://a_b/TmNS/1.0/", "rtsp://h:0/TmNS/1.0/", "rtsp://h/video",
		"rtsp://h/TmNS/2.0/", "rtsp://h/TmNS/1.01", "rtsp://h/TmNS/1.0/%2", "rtsp://h/TmNS/1.0/&1/&2", "rtsp://h/TmNS/1.0/-x",
		"rtsp://h/TmNS/1.0/-p/-l", "rtsp://h/TmNS/1.0//64", "rtsp://h/TmNS/1.0/1.2.3", "rtsp://h/TmNS/1.0/192.0.2.1:70000",
	} {
		if _, err := ParseURI(text); statusOf(err) != StatusBadRequest {
			t.Errorf("%s: %v", text, err)
		}
	}
}

func FuzzParseURI(f *testing.F) {
	for list := range lists {
		f.Add("rtsp://h:1/TmNS/1.0/" + list + "/192.0.2.2:6/-p/-c//46")
	}
	f.Fuzz(func(t *testing.T, text string) {
		u, err := ParseURI(text)
		if err != nil {
			return
		}
		if again, err := ParseURI(u.String()); err != nil || !reflect.DeepEqual(again, u) {
			t.Fatalf("%s reads back as %+v, %v", u, again, err)
		}
	})
}
