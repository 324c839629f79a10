package jdss

import (
	"time"

	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/stack/jdssiem"
)

// readTimers reads [jdss.timers] over a profile's values.
func readTimers(t *config.Table, timers jdssiem.Timers) jdssiem.Timers {
	period := func(key string, def time.Duration) time.Duration {
		const shortest = 10 * time.Millisecond
		d := t.Duration(key, def, 0, day)
		if d > 0 && d < shortest {
			t.Errorf(key, "%v is too short: use %v or more, or 0 for never", d, shortest)
		}
		return d
	}
	timers.Heartbeat = period("heartbeat_interval", timers.Heartbeat)
	timers.Presence = period("presence_interval", timers.Presence)
	timers.Request = readLimit(t, "sync_request_", timers.Request)
	// Tables 3 and 4 name the reply parameters differently from section 5.2.
	timers.Reply = readLimit(t, "sync_reply_", readLimit(t, "message_sync_reply_", timers.Reply))

	const backOff = "sync_request_random_back_off_timer_interval"
	timers.BackOff = t.Duration(backOff, timers.BackOff, 0, day)
	if timers.BackOff > timers.Request.MinGap {
		t.Warnf(backOff, "(%v) is above sync_request_min_interval (%v), against the advice of section 5.4", timers.BackOff, timers.Request.MinGap)
	}
	return timers
}

func readLimit(t *config.Table, prefix string, l jdssiem.Limit) jdssiem.Limit {
	return jdssiem.Limit{
		Interval: t.Duration(prefix+"standard_interval", l.Interval, 10*time.Millisecond, day),
		MinGap:   t.Duration(prefix+"min_interval", l.MinGap, 0, day),
		Max:      config.Int(t, prefix+"max_messages_per_standard_interval", l.Max, 1, 10000),
	}
}
