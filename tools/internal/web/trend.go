package web

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/fieldgate/fieldgate/drivers/radio"
	"github.com/fieldgate/fieldgate/firmware/service/mib"
	"github.com/fieldgate/fieldgate/firmware/service/tmns"
	"github.com/fieldgate/fieldgate/stack/jdss"
)

// trendLength is how many readings a trend keeps.
const trendLength = 300

type sample struct {
	time  time.Time
	value float64 // NaN for a gap
}

// A trend is one figure over time. Its samples are never changed, only appended to.
type trend []sample

// trends holds a trend for each figure of the latest reading.
type trends map[string]trend

func pointKey(p mib.Reading) string        { return fmt.Sprint("point ", p.Device, " ", p.ID) }
func streamKey(s tmns.StreamStatus) string { return fmt.Sprint("stream ", s.MDID) }

// number returns a MIB point's value, if that is a current number or boolean.
func number(p mib.Reading) float64 {
	text := strings.NewReplacer("true", "1", "false", "0").Replace(string(p.Value))
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || !p.Status.Current() {
		return math.NaN()
	}
	return x
}

func one(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// totals returns the counters of a reading whose rates are shown.
func (r *reading) totals() map[string]uint64 {
	totals := map[string]uint64{}
	if r == nil {
		return totals
	}
	if r.JDSS != nil {
		c := r.JDSS.Counters
		totals["sent"] = 8 * (c.BytesSent + jdss.PacketOverhead*c.DatagramsSent)
		totals["heard"] = 8 * (c.BytesReceived + jdss.PacketOverhead*c.DatagramsReceived)
	}
	if r.TmNS != nil {
		for _, s := range r.TmNS.Streams {
			totals[streamKey(s)] = s.Received + s.Sent
			totals[streamKey(s)+" bits"] = 8 * (s.Bytes + s.SentBytes)
		}
	}
	return totals
}

// next returns the trends with one more reading.
func (old trends) next(before, r *reading) trends {
	next := trends{}
	add := func(key string, value float64) {
		t := old[key]
		next[key] = append(t[max(0, len(t)+1-trendLength):], sample{r.Time, value})
	}
	add("radio", one(r.Radio.State == radio.Up))
	for _, p := range r.Points {
		add(pointKey(p), number(p))
	}
	earlier := before.totals()
	for key, total := range r.totals() {
		rate := math.NaN() // at the first reading, and across a restart
		if was, ok := earlier[key]; ok && total >= was && r.Node.UptimeSeconds > before.Node.UptimeSeconds {
			rate = float64(total-was) / (r.Node.UptimeSeconds - before.Node.UptimeSeconds)
		}
		add(key, rate)
	}
	return next
}

// Recent returns the mean of the last few values, as text.
func (t trend) Recent() string {
	var sum, count float64
	for _, s := range t[max(0, len(t)-5):] {
		if !math.IsNaN(s.value) {
			sum, count = sum+s.value, count+1
		}
	}
	if count == 0 {
		return "– "
	}
	return brief(sum / count)
}

// brief writes three digits and an SI prefix.
func brief(x float64) string {
	prefixes := []string{" ", " k", " M", " G"}
	for ; math.Abs(x) >= 999.5 && len(prefixes) > 1; prefixes = prefixes[1:] {
		x /= 1000
	}
	return strconv.FormatFloat(x, 'g', 3, 64) + prefixes[0]
}

// bounds returns the lowest and highest values, or an empty range if there are none.
func (t trend) bounds() (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, s := range t {
		if !math.IsNaN(s.value) {
			low, high = min(low, s.value), max(high, s.value)
		}
	}
	return low, high
}

// path returns the trend as SVG path data in a square of 100, from low at the bottom to high at the top.
func (t trend) path(low, high float64) string {
	var b strings.Builder
	command := "M"
	for _, s := range t {
		if math.IsNaN(s.value) {
			command = "M"
			continue
		}
		x, y := 100*float64(s.time.Sub(t[0].time))/float64(max(t.span(), 1)), 50.0
		if high > low {
			y = 100 * (high/2 - s.value/2) / (high/2 - low/2) // halved, so that no difference overflows
		}
		fmt.Fprintf(&b, "%s%.1f %.1f", command, x, y)
		command = "L"
	}
	return b.String()
}

func (t trend) span() time.Duration {
	if len(t) == 0 {
		return 0
	}
	return t[len(t)-1].time.Sub(t[0].time)
}

// Spark returns the trend's path at its own scale.
func (t trend) Spark() string { return t.path(t.bounds()) }
