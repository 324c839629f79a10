package clock

import (
	"fmt"
	"time"
)

// offerError bounds how stale an offered time is: a receiver reports a second during the next one.
const offerError = time.Second

// earliest is before any release. A receiver that has missed a GPS week rollover is 19.6 years behind.
var earliest = time.Date(2026, time.January, 1, 0, 0, 0, 0, time.UTC)

// Offer gives the clock a trusted time that was just read from source, such as "gnss". It may be
// called with every fix, from any goroutine. The system clock is set only if clock.set allows it,
// and then only if it is untrusted, disagrees, or has become the less exact of the two.
// A failure shows in the clock's status and check.
func (k *keeper) Offer(now time.Time, source string) {
	offset := time.Until(now)
	var problem string
	switch trust := k.trust(); {
	case now.Before(earliest):
		problem = fmt.Sprintf("%s gives the date %s, which is long past", source, now.UTC().Format(time.DateOnly))
	case trust.Trusted && trust.MaxError < 2*offerError && offset.Abs() <= trust.MaxError+offerError:
	case !k.maySet:
		problem = source + " gives the time, but clock.set is false"
	default:
		if err := k.correct(source, offset, offerError); err != nil {
			problem = err.Error()
		}
	}
	k.offerFailure.Set(problem)
}
