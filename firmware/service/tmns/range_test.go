package tmns

import (
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/stack/tmns"
)

// eachPlace checks ranges while their data is in memory, and again from disk after a restart.
func eachPlace(t *testing.T, messages []tmns.Message, list string, ranges map[string]string) {
	n := start(t, "")
	n.feed(messages...)
	for range 2 {
		for span, want := range ranges {
			t.Log(span)
			expect(t, n.fetch(list, "Range: "+span), want)
		}
		n.stop()
		n.up(recorder)
	}
}

func TestSection26_4_1_2_FirstMessageIsTheLastAtOrBeforeTheStart(t *testing.T) {
	eachPlace(t, series(1, 10, 11, 12), "", map[string]string{
		"ptp-clock=11-end":           "1#0@11 1#1@12",
		"ptp-clock=11.999999999-end": "1#0@11 1#1@12",
		"ptp-clock=10.2-10.4":        "1#0@10",
		"ptp-clock=12-end":           "1#0@12",
		"ptp-clock=47244640256-end":  "1#0@11 1#1@12", // 11<<32
		"clock=19700101T000001Z-now": "1#0@11 1#1@12",
	})
}

func TestSection26_4_1_2_StartBeforeTheDataGivesTheEarliest(t *testing.T) {
	eachPlace(t, series(1, 10, 11), "", map[string]string{"ptp-clock=3-end": "1#0@10 1#1@11", "ptp-clock=3-4": ""})
}

func TestSection26_4_1_2_EndTimeIsExclusive(t *testing.T) {
	eachPlace(t, series(1, 10, 11, 12), "", map[string]string{
		"ptp-clock=10-11":           "1#0@10",
		"ptp-clock=10-11.000000001": "1#0@10 1#1@11",
		"ptp-clock=start-12":        "1#0@10 1#1@11",
	})
}

func TestSection26_4_1_2_StartNowAndEndCoverTheEarliestAndLatest(t *testing.T) {
	eachPlace(t, series(1, 10, 11), "", map[string]string{"ptp-clock=start-end": "1#0@10 1#1@11", "ptp-clock=start-now": "1#0@10 1#1@11"})
}

// Each MDID's last message before the start may hold data measured after it.
func TestSection26_4_1_2_TimesAreMeasurementTimes(t *testing.T) {
	messages := []tmns.Message{message(1, 9), message(2, 9.5), message(1, 10), message(2, 10.5), message(2, 11.5), message(1, 11), message(1, 12)}
	eachPlace(t, messages, "&1-2/", map[string]string{"ptp-clock=10.75-11.75": "2#0@10.5 1#0@10 2#1@11.5 1#1@11"})
}

func TestSection26_4_1_2_NoRangeMeansStartToEnd(t *testing.T) {
	n := start(t, "")
	n.feed(series(1, 10, 11)...)
	expect(t, n.fetch(""), "1#0@10 1#1@11")
}

func TestSection26_4_1_2_EndIsFixedAtTheReceiptOfTheRequest(t *testing.T) {
	n := start(t, "")
	n.feed(series(1, 10, 10.25)...)
	c := n.play("", "Range: ptp-clock=start-end", "Speed: 1")
	n.feed(series(1, 10.5)...)
	expect(t, c.rest(), "1#0@10 1#1@10.25")
}

func TestSection26_4_1_2_NoEndStaysActiveUntilTeardown(t *testing.T) {
	n := start(t, "")
	n.feed(series(1, 10, 11)...)
	all, latest := n.play("&1/", "Range: ptp-clock=start-"), n.play("&1/", "Range: ptp-clock=now-")
	n.feed(message(2, 11.5), message(1, 12))
	expect(t, all.take(3), "1#0@10 1#1@11 1#2@12")
	expect(t, latest.take(2), "1#0@11 1#1@12")
	all.silent()
	all.ask(200, "TEARDOWN")
	expect(t, all.rest(), "")
}

func TestSection26_4_1_2_FutureEndIsReachedByLiveData(t *testing.T) {
	n := start(t, "")
	n.feed(message(1, 10), message(2, 10))
	one, both := n.play("&1/", "Range: ptp-clock=start-12"), n.play("", "Range: ptp-clock=start-12")
	expect(t, one.take(1), "1#0@10")
	one.silent()
	n.feed(series(1, 11, 12)...)
	expect(t, one.rest(), "1#1@11")
	expect(t, both.rest(), "1#0@10 2#0@10 1#1@11") // although MDID 2 has fallen silent
}

func TestSection26_2_3_FutureStartWaitsForItsData(t *testing.T) {
	n := start(t, "")
	now := float64(tmns.FromUTC(time.Now()).Seconds())
	n.feed(message(1, now))
	from, until := second(now+1000), second(now+1002)
	c := n.play("", "Range: ptp-clock="+from.String()+"-"+until.String())
	n.feed(series(1, now+500, now+999)...)
	c.silent()
	n.feed(series(1, now+1001, now+1003)...)
	if got := c.rest(); len(got) != 2 || got[0].Time != second(now+999) || got[1].Time != second(now+1001) {
		t.Errorf("got %v", got)
	}
}

func TestSection26_4_1_2_ClosingTheDataChannelEndsTheRequest(t *testing.T) {
	n := start(t, "")
	n.play("", "Range: ptp-clock=start-").data.Close()
	at := 10.0
	eventually(t, "the source notices", func() bool {
		at++
		n.feed(message(1, at))
		return n.status().RTSP.Sessions[0].State == "finished"
	})
}

func TestSection26_4_1_2_PastFlowsIntoLiveWithNoGapOrDuplicate(t *testing.T) {
	const past, total = 6000, 14000
	n := start(t, `buffer = "3MiB"`)
	n.bulk(0, past, 1000)
	c := n.play("", "Range: ptp-clock=1.0005-")
	done := make(chan struct{})
	go func() { defer close(done); n.bulk(past, total, 1000) }()
	for i, m := range c.take(total) {
		if m.Sequence != uint32(i) || m.Time != second(1)+tmns.Time(i)*1e6 {
			t.Fatalf("message %d is number %d, at %v", i, m.Sequence, m.Time)
		}
	}
	<-done
	c.silent()
}

func TestSection26_4_1_2_NoMessagesIs412UnlessTheRangeIsOpen(t *testing.T) {
	n := start(t, "")
	c := n.setup("")
	c.ask(412, "PLAY")
	for _, span := range []string{"start-end", "start-now", "10-", "10-20", "now-20"} {
		c.ask(412, "PLAY", "Range: ptp-clock="+span)
	}
	c.ask(200, "PLAY", "Range: ptp-clock=start-")
	live := n.play("", "Range: ptp-clock=now-")
	n.feed(series(1, 10)...)
	expect(t, c.take(1), "1#0@10")
	expect(t, live.take(1), "1#0@10")
}

func TestSection26_4_1_2_EndNotAfterTheStartIs457(t *testing.T) {
	n := start(t, "")
	n.feed(series(1, 10, 11)...)
	c := n.setup("")
	for _, span := range []string{"11-10", "10-10", "start-10", "now-11", "now-now", "now-end", "12-end", "end-", "10-start", "-11", ""} {
		c.ask(457, "PLAY", "Range: ptp-clock="+span)
	}
}

func TestSection26_4_1_3_SpeedFollowsTheTimestamps(t *testing.T) {
	n := start(t, "")
	n.feed(series(1, 1000, 2000, 3000)...)
	began := time.Now()
	c := n.play("", "Speed: 10000")
	for i := range 3 {
		if c.take(1); time.Since(began) < time.Duration(i)*100*time.Millisecond {
			t.Errorf("message %d came after %v", i, time.Since(began))
		}
	}
	expect(t, c.rest(), "")
}

func TestSection26_4_1_3_BandwidthLimitsTheBitRate(t *testing.T) {
	n := start(t, "")
	n.bulk(0, 101, 1000)
	began := time.Now()
	if got := n.fetch("", "Bandwidth: 2000000"); len(got) != 101 || time.Since(began) < 390*time.Millisecond {
		t.Errorf("%d messages of 8000 bits in %v", len(got), time.Since(began))
	}
}

func TestSection26_4_1_3_NoRateMeansAsFastAsPossible(t *testing.T) {
	n := start(t, "")
	n.feed(series(1, 10, 86400)...)
	expect(t, n.fetch(""), "1#0@10 1#1@86400")
}

func TestSpeedCanChangeInMidRange(t *testing.T) {
	n := start(t, "")
	n.feed(series(1, 10, 1000)...)
	c := n.play("", "Speed: 1")
	expect(t, c.take(1), "1#0@10")
	c.silent()
	c.ask(200, "PLAY", "Speed: 100000")
	expect(t, c.rest(), "1#1@1000")
}
