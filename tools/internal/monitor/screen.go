package monitor

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/fieldgate/fieldgate/stack/mib"
	"github.com/fieldgate/fieldgate/tools/internal/display"
)

// valueWidth is where a live table cuts a long value short.
const valueWidth = 40

// A Screen draws tables of rows.
type Screen struct {
	Out io.Writer
	// Size returns the terminal's columns and lines. If it is nil, Out is no
	// terminal: tables follow each other whole, with no control codes.
	Size  func() (width, height int)
	Color bool
	// Footer is shown below the table on a terminal.
	Footer []string
}

// Draw shows rows. If they do not all fit, those that need attention come first.
func (s *Screen) Draw(rows []Row, counts Counts, now time.Time) error {
	troubled := func(r Row) bool { return r.Status != 0 || r.Overdue(now) }
	warnings := 0
	for _, r := range rows {
		if troubled(r) {
			warnings++
		}
	}
	title := fmt.Sprintf("%s  %d points, %d with warnings; %d records, %d bad, %d lost",
		now.UTC().Format("15:04:05Z"), len(rows), warnings, counts.Records, counts.Bad, counts.Lost)
	if s.Size == nil {
		_, err := fmt.Fprintf(s.Out, "%s\n%s\n\n", title, strings.Join(layOut(rows, now, mib.MaxSize*8), "\n"))
		return err
	}
	width, height := s.Size()
	footer := s.Footer
	if room := max(height-4-len(footer), 1); len(rows) > room {
		rows = slices.Concat(slices.DeleteFunc(slices.Clone(rows), func(r Row) bool { return !troubled(r) }), slices.DeleteFunc(rows, troubled))
		footer = append([]string{fmt.Sprintf("and %d more: narrow with --antenna or --device", len(rows)-room)}, footer...)
		rows = rows[:room]
	}
	var frame bytes.Buffer
	frame.WriteString("\x1b[H")
	for i, line := range slices.Concat([]string{title}, layOut(rows, now, min(valueWidth, max(width/4, 12))), footer) {
		line = cut(line, width-1)
		if row := i - 2; s.Color && row >= 0 && row < len(rows) && troubled(rows[row]) {
			line = "\x1b[1;31m" + line + "\x1b[m"
		}
		frame.WriteString(line + "\x1b[K\n")
	}
	frame.WriteString("\x1b[J")
	_, err := s.Out.Write(frame.Bytes())
	return err
}

func layOut(rows []Row, now time.Time, valueWidth int) []string {
	cells := [][]string{{"ANT", "DEVICE", "POINT", "VALUE", "UNIT", "AGE", "STATUS"}}
	for _, r := range rows {
		p := r.Description.Point(r.ID)
		value, _ := valueText(r.Values)
		if values := r.Values; values.Len() == 1 {
			value = Show(values.Next())
		}
		status := r.Status.String()
		if r.Overdue(now) {
			status = "silent, was " + status
		}
		cells = append(cells, []string{
			decimal(r.Antenna), cmp.Or(r.Description.DeviceName(), decimal(r.Device)), cmp.Or(p.Name, decimal(r.ID)),
			cut(display.Text(value), valueWidth), p.Unit, Age(now.Sub(r.At).Seconds()), status,
		})
	}
	var text strings.Builder
	display.Table(&text, cells)
	return strings.Split(strings.TrimSuffix(text.String(), "\n"), "\n")
}

// Show returns a value for a person to read. It may hold control characters.
func Show(e mib.Element) string {
	if mjd, _ := e.Float(); e.Type() == mib.Timestamp {
		if t, ok := mib.MJD(mjd).Time(); ok {
			return t.Format(time.RFC3339Nano)
		}
	}
	text, _ := elementText(e)
	return text
}

// Age writes a number of seconds for a table.
func Age(seconds float64) string {
	if seconds < 60 {
		return fmt.Sprintf("%.1fs", max(seconds, 0))
	}
	return (time.Duration(seconds) * time.Second).String()
}

func cut(text string, width int) string {
	if runes := []rune(text); len(runes) > width {
		return string(runes[:max(width-3, 0)]) + "..."
	}
	return text
}
