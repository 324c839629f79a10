package rtsp

import "testing"

func TestTextCannotAddAField(t *testing.T) {
	r := Response{StatusOK, Header{{"Warning", "a\r\nSession: 1"}}}
	if got := string(r.Append(nil)); got != "RTSP/1.0 200 OK\r\nWarning: a  Session: 1\r\n\r\n" {
		t.Errorf("wrote %q", got)
	}
}

func TestSessionAndConnectionFields(t *testing.T) {
	for value, want := range map[string]int{"ab": 60, "ab;timeout=5": 5, "ab ; Timeout = 7": 7, "ab;timeout=0": 60} {
		if id, timeout := (Header{{"session", value}}).Session(); id != "ab" || timeout != want {
			t.Errorf("%q: %q, %d", value, id, timeout)
		}
	}
	if !(Header{{"Connection", "x, Close"}}).Closes() || (Header{{"Connection", "keep-alive"}}).Closes() {
		t.Error("Connection is misread")
	}
}
