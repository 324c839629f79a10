package main

import (
	"testing"
	"time"
)

func TestDebianVersion(t *testing.T) {
	for described, want := range map[string]string{"v1.2.0": "1.2.0", "v1.2.0-3-gabc": "1.2.0+3+gabc", "12abc-dirty": "0~19700101000100+12abc+dirty"} {
		if got := debianVersion(described, time.Unix(60, 0)); got != want {
			t.Errorf("%s: got %s, want %s", described, got, want)
		}
	}
}
