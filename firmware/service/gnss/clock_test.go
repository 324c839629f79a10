package gnss

import (
	"log/slog"
	"testing"
	"testing/synctest"
	"time"

	"github.com/fieldgate/fieldgate/firmware/service"
	"github.com/fieldgate/fieldgate/stack/nmea"
)

// offers is a clock that notes by how much it was asked to move.
type offers []time.Duration

func (o *offers) Offer(now time.Time, _ string) { *o = append(*o, time.Until(now)) }

const behind = 30 * 365 * 24 * time.Hour // virtual time starts in 2000

// offered gives the service a fix each second, 100 or 300 ms late.
func offered(t *testing.T, edit func(*nmea.Fix)) (o offers) {
	synctest.Test(t, func(*testing.T) {
		s := &Service{env: &service.Env{Log: slog.New(slog.DiscardHandler)}, keeper: timekeeper{clock: &o}}
		for second := range 2 * agreeing {
			fix, late := nmea.Fix{Valid: true, Time: time.Now().Add(behind).UTC()}, time.Duration(100+second%2*200)*time.Millisecond
			time.Sleep(late)
			fix.Heard = time.Now()
			edit(&fix)
			s.take(&fix)
			time.Sleep(time.Second - late)
		}
	})
	return o
}

func TestTimeOfTheLeastDelayedFixIsOffered(t *testing.T) {
	if got, want := offered(t, func(*nmea.Fix) {}), behind-100*time.Millisecond; len(got) != 2 || got[0] != want || got[1] != want {
		t.Errorf("got %v, want %v twice", got, want)
	}
}

func TestDoubtfulTimeIsNotOffered(t *testing.T) {
	for name, edit := range map[string]func(*nmea.Fix){
		"no fix":        func(f *nmea.Fix) { f.Valid = false },
		"no date":       func(f *nmea.Fix) { f.Time = time.Time{} },
		"week rollover": func(f *nmea.Fix) { f.Time = f.Time.AddDate(0, 0, -1024*7) },
		"a stuck time":  func(f *nmea.Fix) { f.Time = earliest },
		"a wild time":   func(f *nmea.Fix) { f.Time = f.Time.Add(time.Duration(f.Time.Second()%3) * time.Hour) },
	} {
		if got := offered(t, edit); got != nil {
			t.Errorf("%s: offered %v", name, got)
		}
	}
}
