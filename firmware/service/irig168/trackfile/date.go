package trackfile

import (
	"errors"
	"strconv"
	"strings"
	"time"
)

var errDateOrder = errors.New("could have the day or the month first: write dates as YYYY-MM-DD")

// A calendar reads a file's dates. It must first see them all, since one such as
// 01/02/2026 is read by what the others show.
type calendar struct {
	dayFirst, monthFirst bool
	first                string // the first date with its year last
	several              bool   // there is another
}

func (c *calendar) see(cell string) {
	date, _, _ := strings.Cut(cell, " ")
	a, b, ok := yearLast(date)
	if !ok {
		return
	}
	if c.first == "" {
		c.first = strings.Clone(date)
	}
	c.several = c.several || date != c.first
	c.dayFirst, c.monthFirst = c.dayFirst || a > 12, c.monthFirst || b > 12
}

// yearLast returns the first two numbers of a date such as 18/12/2026 or 12-18-2026.
func yearLast(date string) (a, b int, ok bool) {
	fields := strings.Split(strings.ReplaceAll(date, "/", "-"), "-")
	if len(fields) != 3 || len(fields[2]) != 4 {
		return 0, 0, false
	}
	a, errA := strconv.Atoi(fields[0])
	b, errB := strconv.Atoi(fields[1])
	return a, b, errA == nil && errB == nil
}

// parse reads a date and a time of day, with seconds.
func (c *calendar) parse(cell string) (time.Time, error) {
	cell = strings.ReplaceAll(strings.TrimSuffix(cell, " UTC"), "/", "-")
	dates := []string{"2006-01-02T", "2006-1-2 ", "2.1.2006 ", "2 Jan 2006 ", "2-Jan-2006 ", "2-1-2006 "}
	if c.monthFirst && !c.dayFirst {
		dates[len(dates)-1] = "1-2-2006 "
	}
	// Within one day the order does not matter, since only differences count.
	if date, _, _ := strings.Cut(cell, " "); c.several && c.dayFirst == c.monthFirst {
		if _, _, ok := yearLast(date); ok {
			return time.Time{}, errDateOrder
		}
	}
	for _, date := range dates {
		for _, clock := range []string{"15:04:05Z07:00", "15:04:05", "15:04:05Z0700", twelveHours} {
			if t, err := time.Parse(date+clock, cell); err == nil && t.Year() >= 1900 && t.Year() < 2100 {
				return t, nil
			}
		}
	}
	return time.Time{}, errNotTime
}
