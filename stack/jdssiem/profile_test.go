package jdssiem

import (
	"fmt"
	"strings"
	"testing"
)

// Each row is one parameter across the default profile, Table 3 and Table 4.
func TestSection54_Profiles(t *testing.T) {
	for want, value := range map[string]func(Timers) float64{
		"60 120 95 40 30 120 110 60 50": func(t Timers) float64 { return t.Heartbeat.Seconds() },
		"30 40 30 5 5 40 30 20 15":      func(t Timers) float64 { return t.Presence.Seconds() },
		"60 120 95 50 30 120 110 60 50": func(t Timers) float64 { return t.Request.Interval.Seconds() },
		"15 55 30 15 5 60 45 20 10":     func(t Timers) float64 { return t.Request.MinGap.Seconds() },
		"2 2 2 3 4 2 2 3 3":             func(t Timers) float64 { return float64(t.Request.Max) },
		"7 15 10 7 2 15 10 7 4":         func(t Timers) float64 { return t.BackOff.Seconds() },
		"60 120 95 60 30 120 110 60 50": func(t Timers) float64 { return t.Reply.Interval.Seconds() },
		"10 40 30 10 5 30 25 10 7":      func(t Timers) float64 { return t.Reply.MinGap.Seconds() },
		"3 3 3 4 5 2 2 3 3":             func(t Timers) float64 { return float64(t.Reply.Max) },
	} {
		var row []float64
		for _, p := range Profiles() {
			row = append(row, value(p.Timers))
		}
		if got := strings.Trim(fmt.Sprint(row), "[]"); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
