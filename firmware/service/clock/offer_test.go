package clock

import (
	"log/slog"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/fieldgate/fieldgate/drivers/clock"
	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/service"
)

func TestAnOfferSetsTheClockOnlyWhenItIsAllowedAndBetter(t *testing.T) {
	exact := clock.Trust{Trusted: true, MaxError: 20 * time.Millisecond}
	for name, c := range map[string]struct {
		config string
		trust  clock.Trust
		offset time.Duration
		set    bool
		detail string
	}{
		"an untrusted clock":  {"clock.set = true", clock.Trust{}, time.Hour, true, ""},
		"a clock that agrees": {"clock.set = true", exact, -700 * time.Millisecond, false, ""},
		"one that disagrees":  {"clock.set = true", exact, 5 * time.Second, true, ""},
		"fading trust":        {"clock.set = true", clock.Trust{Trusted: true, MaxError: 3 * time.Second}, 0, true, ""},
		"a week rollover":     {"clock.set = true", clock.Trust{}, -1024 * 7 * 24 * time.Hour, false, "long past"},
		"not a board":         {"", clock.Trust{}, time.Hour, false, "clock.set is false"},
	} {
		synctest.Test(t, func(t *testing.T) {
			time.Sleep(time.Until(earliest.AddDate(1, 0, 0)))
			file, err := config.Parse("node.toml", []byte(c.config))
			if err != nil {
				t.Fatal(err)
			}
			k := load(file.Root(), &service.Env{StateDir: t.TempDir(), Log: slog.New(slog.DiscardHandler)}).(*keeper)
			var set bool
			k.trust = func() clock.Trust { return c.trust }
			k.set = func(source string, offset, _ time.Duration) error {
				set = source == "gnss" && offset == c.offset
				return nil
			}
			k.Offer(time.Now().Add(c.offset), "gnss")
			if check := k.Checks()[0]; set != c.set || !strings.Contains(check.Detail, c.detail) {
				t.Errorf("%s: set is %v; %+v", name, set, check)
			}
		})
	}
}
