package rtsp

import (
	"fmt"
	"testing"
)

func TestSection26_4_1_1_TransportParameters(t *testing.T) {
	for text, want := range map[string]string{
		"TMNS/TMNSP/TCP;unicast;client_port=6970":                             "[TMNS/TMNSP/TCP;unicast;client_port=6970]",
		"tmns/tmnsp; multicast;destination=239.1.2.3;ttl=7;client_port=8-9;x": "[TMNS/TMNSP/UDP;multicast;destination=239.1.2.3;ttl=7;client_port=8]",
		"TMNS/TMNSP;destination=ground.example":                               "[TMNS/TMNSP/UDP;unicast;destination=ground.example]",
		"RTP/AVP;unicast, TMNS/TMNSP/UDP;destination, TMNS/TMNSP/TCP":         "[TMNS/TMNSP/UDP;unicast TMNS/TMNSP/TCP;unicast]",
	} {
		if got, err := ParseTransports(text); err != nil || fmt.Sprint(got) != want {
			t.Errorf("%s: %v, %v", text, got, err)
		}
	}
	for _, text := range []string{
		"", "RTP/AVP", "TMNS/TMNSP/TCP;multicast", "TMNS/TMNSP/TCP;interleaved=0-1", "TMNS/TMNSP;ttl=256",
		"TMNS/TMNSP;client_port=0", "TMNS/TMNSP;destination=ex_ample", "TMNS/TMNSP;destination=1.2.3",
	} {
		if _, err := ParseTransports(text); statusOf(err) != StatusUnsupportedTransport {
			t.Errorf("%q: %v", text, err)
		}
	}
}

func FuzzParseTransports(f *testing.F) {
	f.Add("TMNS/TMNSP;multicast;destination=239.1.2.3;ttl=7;client_port=8-9,x")
	f.Fuzz(func(t *testing.T, text string) {
		choices, _ := ParseTransports(text)
		for _, c := range choices {
			if again, err := ParseTransports(c.String()); err != nil || again[0] != c {
				t.Fatalf("%s reads back as %v, %v", c, again, err)
			}
		}
	})
}
