package rtsp

import "testing"

func TestRateRoundTrip(t *testing.T) {
	for _, want := range []Rate{{}, {Speed: 0.25}, {Bandwidth: 1e10}} {
		var h Header
		want.AddTo(&h)
		if got, err := ParseRate(h); got != want || err != nil {
			t.Errorf("%v: %+v, %v", h, got, err)
		}
	}
	for _, f := range []Field{{"Speed", "0"}, {"Speed", "-1"}, {"Speed", "NaN"}, {"Speed", ""}, {"Bandwidth", "0"}, {"Bandwidth", "1.5"}} {
		if _, err := ParseRate(Header{f}); statusOf(err) != StatusBadRequest {
			t.Errorf("%v: %v", f, err)
		}
	}
}

func TestSection26_4_1_3_SinkNeverAsksForSpeedAndBandwidth(t *testing.T) {
	var h Header
	if err := (Rate{Speed: 1, Bandwidth: 9600}).AddTo(&h); err == nil || h != nil {
		t.Errorf("wrote %v, %v", h, err)
	}
}
