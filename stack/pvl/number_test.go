package pvl

import "testing"

func scalar(t *testing.T, text string) Value {
	t.Helper()
	m, err := Parse([]byte("a=" + text))
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return m[0].Value
}

func TestNumbers(t *testing.T) {
	for text, want := range map[string]int64{"+12": 12, "-007": -7, "2#1001#": 9, "-8#17#": -15, "16#fF#": 255, "16#-10#": -16} {
		if got, ok := scalar(t, text).Int(); !ok || got != want {
			t.Errorf("%s = %d, %v", text, got, ok)
		}
	}
	for text, want := range map[string]float64{"5.": 5, "-.25": -.25, "1.5E+2": 150, "3e-1": .3, "16#10#": 16, "100000000000000000000": 1e20} {
		if got, ok := scalar(t, text).Float(); !ok || got != want {
			t.Errorf("%s = %v, %v", text, got, ok)
		}
	}
	for _, text := range []string{"1e999", "NaN", "0x10", "1e", `"1"`, "."} {
		if got, ok := scalar(t, text).Float(); ok {
			t.Errorf("%s = %v, want no number", text, got)
		}
	}
}
