package rtsp

import "testing"

var ranges = map[string]Range{
	"ptp-clock=start-end":                        Everything(),
	"ptp-clock=now-":                             {From: Bound{Anchor: Now}},
	"ptp-clock=5.250000000-now":                  {From: Bound{At, 5.25e9}, Until: Bound{Anchor: Now}},
	"ptp-clock=0-21474836487":                    {Bound{At, 0}, Bound{At, 5e9 + 7}, Packed},
	"clock=20170101T000000Z-20170101T000001.25Z": {Bound{At, 1483228837e9}, Bound{At, 1483228838.25e9}, UTC},
}

func TestSection26_4_1_2_PTPRangeFormat(t *testing.T) {
	for text, want := range ranges {
		if got, err := ParseRange(text); err != nil || got != want || want.String() != text {
			t.Errorf("%s: read %+v, %v; wrote %s", text, got, err, want)
		}
	}
}

func TestSection26_4_1_2_MalformedRangeIs457(t *testing.T) {
	for want, texts := range map[Status][]string{
		StatusInvalidRange: {
			"", "bytes=0-", "ptp-clock=5", "ptp-clock=-5", "ptp-clock=5-5", "ptp-clock=6-5.9", "ptp-clock=end-",
			"ptp-clock=1-start", "ptp-clock=soon-", "ptp-clock=8589934591-", "clock=5-",
		},
		StatusNotImplemented: {"npt=0-", "smpte-25=10:07:00-", "ptp-clock=1-2;time=3", "ptp-clock=1-2,ptp-clock=3-4"},
	} {
		for _, text := range texts {
			if _, err := ParseRange(text); statusOf(err) != want {
				t.Errorf("%q: %v, want %v", text, err, want)
			}
		}
	}
}

func FuzzParseRange(f *testing.F) {
	for text := range ranges {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		r, err := ParseRange(text)
		if err != nil {
			return
		}
		if again, err := ParseRange(r.String()); err != nil || again.From != r.From || again.Until != r.Until {
			t.Fatalf("%s reads back as %+v, %v", r, again, err)
		}
	})
}
