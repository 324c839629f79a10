package monitor

import (
	"strings"
	"testing"
	"time"
)

func drawn(size func() (int, int), after time.Duration) string {
	var table Table
	var out strings.Builder
	table.Put(awkward())
	(&Screen{Out: &out, Size: size}).Draw(table.Rows(), Counts{Records: 1}, noon.Add(after))
	return out.String()
}

func TestScreenShowsNamesUnitsAgeAndAlarmsAsText(t *testing.T) {
	const want = `12:00:01Z  4 points, 2 with warnings; 1 records, 0 bad, 0 lost
ANT  DEVICE  POINT       VALUE           UNIT  AGE   STATUS
7    @lna    +t\x1b\x7f  -1.5            -V    1.5s  ok
7    @lna    2           =1+1\x1b[2J,"         1.5s  ok
7    @lna    3           [true,{"x":4}]        1.5s  high
7    @lna    4           NaN                   1.5s  failed

`
	if got := drawn(nil, 1500*time.Millisecond); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
	if got := drawn(nil, time.Hour); !strings.Contains(got, "1h0m0s  silent, was ok") {
		t.Errorf("an hour later:\n%s", got)
	}
}

func TestASmallTerminalShowsWarningsFirst(t *testing.T) {
	got := drawn(func() (int, int) { return 80, 6 }, 0)
	if !strings.Contains(got, "high") || !strings.Contains(got, "failed") || !strings.Contains(got, "and 2 more") || strings.Count(got, "\n") > 5 {
		t.Errorf("%q", got)
	}
}
