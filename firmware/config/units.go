package config

import (
	"errors"
	"math"
	"strconv"
	"strings"
	"time"
)

// splitUnit reads a plain decimal number and returns the text after it.
func splitUnit(s string) (number float64, unit string, ok bool) {
	s = strings.NewReplacer(" ", "", "\u00a0", "", "_", "").Replace(s)
	unit = strings.TrimLeft(s, "0123456789.")
	number, err := strconv.ParseFloat(s[:len(s)-len(unit)], 64)
	return number, unit, err == nil
}

var timeUnits = map[string]time.Duration{
	"": time.Second, "sec": time.Second, "secs": time.Second, "second": time.Second, "seconds": time.Second,
	"min": time.Minute, "mins": time.Minute, "minute": time.Minute, "minutes": time.Minute,
	"hr": time.Hour, "hour": time.Hour, "hours": time.Hour,
	"d": 24 * time.Hour, "day": 24 * time.Hour, "days": 24 * time.Hour,
}

// ParseDuration reads "90s", "1m30s", "1.5 min" or "2d". A bare number is seconds.
func ParseDuration(s string) (time.Duration, error) {
	s = strings.ToLower(s)
	if n, unit, ok := splitUnit(s); ok && timeUnits[unit] != 0 && n*float64(timeUnits[unit]) < math.MaxInt64 {
		return time.Duration(math.Round(n * float64(timeUnits[unit]))), nil
	}
	d, err := time.ParseDuration(strings.ReplaceAll(s, " ", ""))
	if err != nil {
		return 0, errors.New(`is not a time: write it like "500ms", "15s" or "2m"`)
	}
	return d, nil
}

// ParseRate reads bits a second: 9600, "9.6k", "9600b/s" or "9.6 kbit/s".
func ParseRate(s string) (int, error) {
	const lowest, highest = 50, 1e9
	n, unit, ok := splitUnit(s)
	if strings.HasSuffix(unit, "B/s") || strings.HasSuffix(unit, "Bps") {
		return 0, errors.New(`could mean bytes: give bits a second, like "9600b/s"`)
	}
	unit = strings.ToLower(unit)
	if rest, found := strings.CutPrefix(unit, "k"); found {
		n, unit = n*1e3, rest
	} else if rest, found := strings.CutPrefix(unit, "m"); found {
		n, unit = n*1e6, rest
	}
	switch unit {
	case "", "b", "b/s", "bps", "bit", "bit/s", "bits/s", "baud", "bd":
	default:
		ok = false
	}
	if !ok {
		return 0, errors.New(`is not a rate: write it like 9600, "9.6k" or "9600b/s"`)
	}
	if n < lowest || n > highest {
		return 0, errors.New("is outside 50 b/s to 1000 Mb/s")
	}
	return int(math.Round(n)), nil
}

var sizeUnits = map[string]float64{
	"": 1, "b": 1, "bytes": 1,
	"k": 1e3, "kb": 1e3, "m": 1e6, "mb": 1e6, "g": 1e9, "gb": 1e9, "t": 1e12, "tb": 1e12,
	"kib": 1 << 10, "mib": 1 << 20, "gib": 1 << 30, "tib": 1 << 40,
}

// ParseSize reads bytes: 4096, "64kB" (powers of 1000) or "2 GiB" (powers of 1024).
func ParseSize(s string) (int64, error) {
	n, unit, ok := splitUnit(s)
	scale := sizeUnits[strings.ToLower(unit)]
	if !ok || scale == 0 || n*scale >= math.MaxInt64 {
		return 0, errors.New(`is not a size: write it like "64kB" or "2GiB"`)
	}
	return int64(math.Round(n * scale)), nil
}
