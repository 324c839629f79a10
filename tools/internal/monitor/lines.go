package monitor

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"io"
	"strconv"

	"github.com/fieldgate/fieldgate/stack/mib"
	"github.com/fieldgate/fieldgate/tools/internal/display"
)

// JSONLines is a Sink that writes a line for each record: the object of
// [mib.Record.AppendJSON], with names and units where they are known.
type JSONLines struct {
	out  *bufio.Writer
	line []byte
}

// NewJSONLines returns a JSONLines that writes to w.
func NewJSONLines(w io.Writer) *JSONLines { return &JSONLines{out: bufio.NewWriterSize(w, 1<<16)} }

// Put implements Sink.
func (j *JSONLines) Put(h *Heard) error {
	line := h.Header.AppendJSON(j.line[:0])
	line = appendMember(line[:len(line)-1], "device_name", h.Description.DeviceName())
	line = append(line, `,"points":[`...)
	for points := h.Points(); points.Len() > 0; {
		point := points.Next()
		id, _, _ := point.Point()
		d := h.Description.Point(id)
		line = point.AppendJSON(line)
		line = append(appendMember(appendMember(line[:len(line)-1], "name", d.Name), "unit", d.Unit), '}')
		if points.Len() > 0 {
			line = append(line, ',')
		}
	}
	j.line = append(line, "]}\n"...)
	_, err := j.out.Write(j.line)
	return err
}

// Flush implements Sink.
func (j *JSONLines) Flush() error { return j.out.Flush() }

// appendMember adds a string to an open object, unless it is empty.
func appendMember(dst []byte, key, text string) []byte {
	if text == "" {
		return dst
	}
	dst = append(append(append(dst, `,"`...), key...), `":`...)
	for _, c := range []byte(text) {
		if c < ' ' || c > '~' || c == '"' || c == '\\' {
			quoted, _ := json.Marshal(text)
			return append(dst, display.JSON(string(quoted))...)
		}
	}
	return append(append(append(dst, '"'), text...), '"')
}

// CSV is a Sink that writes a row for each point of each record.
type CSV struct{ out *csv.Writer }

// NewCSV returns a CSV that writes to w, starting with the header.
func NewCSV(w io.Writer) *CSV {
	c := &CSV{csv.NewWriter(w)}
	c.out.Write([]string{"time", "antenna", "device", "device_name", "revision", "attention", "point", "name", "value", "unit", "status", "status_text"})
	return c
}

// Put implements Sink.
func (c *CSV) Put(h *Heard) error {
	var when string
	if t, ok := h.Time.Time(); ok {
		when = t.Format(mib.TimeLayout)
	}
	row := []string{when, decimal(h.Antenna), decimal(h.Device), display.Cell(h.Description.DeviceName()), decimal(h.Revision), h.Attention.String()}
	for points, shared := h.Points(), len(row); points.Len() > 0; {
		point := points.Next()
		id, status, _ := point.Point()
		d := h.Description.Point(id)
		value, isNumber := valueText(point.Elements())
		if !isNumber {
			value = display.Cell(value)
		}
		row = append(row[:shared], decimal(id), display.Cell(d.Name), value, display.Cell(d.Unit), strconv.Itoa(int(status)), status.String())
		if err := c.out.Write(row); err != nil {
			return err
		}
	}
	return nil
}

// Flush implements Sink.
func (c *CSV) Flush() error {
	c.out.Flush()
	return c.out.Error()
}

// valueText writes a lone string or number bare, and anything else as JSON.
func valueText(values mib.Cursor) (text string, isNumber bool) {
	if values.Len() == 1 {
		return elementText(values.Next())
	}
	list := []byte{'['}
	for values.Len() > 0 {
		list = append(values.Next().AppendJSON(list), ',')
	}
	list[len(list)-1] = ']'
	return string(list), false
}

func elementText(e mib.Element) (text string, isNumber bool) {
	if text, ok := e.Text(); ok {
		return string(text), false
	}
	j := e.AppendJSON(nil)
	if j[0] == '"' { // NaN or an infinity
		return string(j[1 : len(j)-1]), false
	}
	return string(j), e.Type().IsNumber()
}

// Sinks is a Sink that gives each record to several.
type Sinks []Sink

// Put implements Sink.
func (all Sinks) Put(h *Heard) error {
	for _, s := range all {
		if err := s.Put(h); err != nil {
			return err
		}
	}
	return nil
}

// Flush implements Sink.
func (all Sinks) Flush() error {
	for _, s := range all {
		if err := s.Flush(); err != nil {
			return err
		}
	}
	return nil
}
