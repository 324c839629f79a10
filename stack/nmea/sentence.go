// Package nmea turns the NMEA 0183 sentences of a GNSS receiver into fixes.
// It reads GGA, RMC, GNS, GLL, VTG, GSA, GST and ZDA from any talker.
package nmea

import (
	"bytes"
	"errors"
	"math"
	"strconv"
	"strings"
	"time"
)

// MaxLine is the longest line read. The standard allows 82 characters, which precise receivers exceed.
const MaxLine = 512

// Errors of [Receiver.Feed].
var (
	ErrNotSentence = errors.New("the line is not an NMEA sentence")
	ErrChecksum    = errors.New("the sentence's checksum is missing or wrong")
	ErrField       = errors.New("a field of the sentence cannot be read")
)

// A sentence is its fields, with the address first. Reading one that is malformed sets bad.
type sentence struct {
	fields []string
	bad    bool
}

// parse finds the sentence at the end of line, since receivers mix binary messages in.
func (s *sentence) parse(line []byte) error {
	start := bytes.LastIndexByte(line, '$')
	if start < 0 || len(line)-start > MaxLine {
		return ErrNotSentence
	}
	body, stated, _ := bytes.Cut(bytes.TrimSpace(line[start+1:]), []byte("*"))
	var sum byte
	for _, c := range body {
		sum ^= c
	}
	if n, err := strconv.ParseUint(string(stated), 16, 8); err != nil || byte(n) != sum {
		return ErrChecksum
	}
	s.fields, s.bad = s.fields[:0], false
	for field := range strings.SplitSeq(string(body), ",") {
		s.fields = append(s.fields, field)
	}
	return nil
}

// kind returns the address less its talker, or "" for a maker's own sentence.
func (s *sentence) kind() string {
	if address := s.fields[0]; len(address) == 5 && address[0] != 'P' {
		return address[2:]
	}
	return ""
}

func (s *sentence) text(i int) string {
	if i < len(s.fields) {
		return s.fields[i]
	}
	return ""
}

// number returns a value from least to most, or NaN for an empty field.
func (s *sentence) number(i int, least, most float64) float64 {
	if s.text(i) == "" {
		return math.NaN()
	}
	x, err := strconv.ParseFloat(s.text(i), 64)
	if err != nil || !(x >= least && x <= most) {
		s.bad = true
		return math.NaN()
	}
	return x
}

// angle reads dddmm.mmmm, and the hemisphere after it.
func (s *sentence) angle(i int, limit float64, positive, negative string) float64 {
	x := s.number(i, 0, limit*100)
	degrees := math.Floor(x / 100)
	minutes := x - degrees*100
	switch side := s.text(i + 1); {
	case math.IsNaN(x):
	case minutes > 60 || side != positive && side != negative:
		s.bad = true
	case side == negative:
		return -degrees - minutes/60
	}
	return degrees + minutes/60
}

// noClock is the time of day of a sentence that has none.
const noClock time.Duration = -1

// clock reads hhmmss.sss.
func (s *sentence) clock(i int) time.Duration {
	x := s.number(i, 0, 235961)
	if math.IsNaN(x) {
		return noClock
	}
	ms := time.Duration(math.Round(x * 1000))
	hours, minutes, rest := ms/1e7, ms/1e5%100, ms%1e5
	s.bad = s.bad || minutes > 59 || rest >= 61000
	return hours*time.Hour + minutes*time.Minute + rest*time.Millisecond
}

// date reads a layout from text. Receivers that do not know the date leave it empty or write zeros.
func date(layout, text string) time.Time {
	t, _ := time.Parse(layout, text)
	return t
}
