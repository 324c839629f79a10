package irig168

import "testing"

func TestChapter12_Defaults(t *testing.T) {
	for given, want := range map[Timers]Timers{
		{}:                             {sec, 5 * sec, 5 * sec, 7500 * ms, 4},
		{T1: 2 * sec, T3: sec, R1: 1}:  {2 * sec, 4 * sec, sec, 1500 * ms, 1},
		{R1: NoRetries, T4: 100 * sec}: {sec, sec, 5 * sec, 100 * sec, NoRetries},
	} {
		if got := given.WithDefaults().WithDefaults(); got != want {
			t.Errorf("%+v gives %+v", given, got)
		}
	}
}
