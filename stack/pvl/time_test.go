package pvl

import "testing"

func TestTimes(t *testing.T) {
	for text, want := range map[string]string{
		"2024-02-29":               "2024-02-29T00:00:00Z",
		"2024-366T23:59Z":          "2024-12-31T23:59:00Z",
		"13:45:30.125":             "0000-01-01T13:45:30.125Z",
		"2016-12-31T23:59:60":      "2017-01-01T00:00:00Z",
		"2026-001T01:00:00-3:30":   "2026-01-01T04:30:00Z",
		"2026-12-18T08:00:00.5+07": "2026-12-18T01:00:00.5Z",
	} {
		if got, ok := scalar(t, text).Time(); !ok || NewTime(got).Text != want {
			t.Errorf("%s = %v, %v", text, got, ok)
		}
	}
	for _, text := range []string{"2023-02-29", "2023-366", "2023-000", "24:00", "12:00:61", "2023-01-01T"} {
		if v := scalar(t, text); v.Kind != String {
			t.Errorf("%s has kind %d, want a string", text, v.Kind)
		}
	}
}
