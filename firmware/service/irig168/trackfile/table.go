package trackfile

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// maxPreamble is how many rows may stand above the header.
const maxPreamble = 50

// A table is CSV text whose header has been found.
type table struct {
	text        []byte
	separator   rune
	headerLine  int
	width       int // cells in the header, up to its last name
	columns     map[string]column
	layout      layout
	hasVelocity bool
}

type column struct {
	index int
	scale float64
}

// findTable looks, under each separator, for the first row that names a time and two more columns.
func findTable(text []byte) (*table, error) {
	text = bytes.TrimRight(text, "\x00\x1a")
	if !bytes.Contains(text, []byte("\n")) {
		text = bytes.ReplaceAll(text, []byte("\r"), []byte("\n"))
	}
	for _, separator := range ",;\t|" {
		t := &table{text: text, separator: separator}
		r := t.reader()
		for range maxPreamble {
			cells, err := r.Read()
			if err == io.EOF {
				break
			}
			if err == nil && isHeader(cells) {
				t.headerLine, _ = r.FieldPos(0)
				if err := t.readHeader(cells); err != nil {
					return nil, &lineError{t.headerLine, err.Error()}
				}
				return t, nil
			}
		}
	}
	return nil, &lineError{1, "no header row: name the columns time, lat, lon, height or time, x, y, z"}
}

func (t *table) reader() *csv.Reader {
	r := csv.NewReader(bytes.NewReader(t.text))
	r.Comma, r.FieldsPerRecord, r.ReuseRecord, r.TrimLeadingSpace = t.separator, -1, true, t.separator != '\t'
	return r
}

func isHeader(cells []string) bool {
	known, timed := 0, false
	for _, cell := range cells {
		if name, _ := parseHeading(cell); name != "" {
			known, timed = known+1, timed || name == "time"
		}
	}
	return timed && known >= 3
}

func (t *table) readHeader(cells []string) error {
	names, units := make([]string, len(cells)), make([]string, len(cells))
	for i, cell := range cells {
		if names[i], units[i] = parseHeading(cell); strings.TrimSpace(cell) != "" {
			t.width = i + 1
		}
	}
	used, err := t.chooseColumns(names)
	if err != nil {
		return err
	}
	t.columns = map[string]column{}
	for i, name := range names {
		if !slices.Contains(used, name) {
			continue
		}
		if first, twice := t.columns[name]; twice {
			return fmt.Errorf("columns %q and %q both give %s: remove or rename one", cells[first.index], cells[i], name)
		}
		if t.columns[name] = (column{i, unitScale(name, units[i])}); t.columns[name].scale == 0 {
			return fmt.Errorf("column %q has an unknown unit: use s, deg, m or m/s", cells[i])
		}
	}
	return nil
}

func (t *table) chooseColumns(names []string) (used []string, err error) {
	count := func(wanted [3]string) (n int) {
		for _, name := range wanted {
			if slices.Contains(names, name) {
				n++
			}
		}
		return n
	}
	for _, t.layout = range []layout{geodetic, local, world} {
		if count(t.layout.position) < 3 {
			continue
		}
		n := count(t.layout.velocity)
		if t.hasVelocity = n == 3; n == 1 || n == 2 {
			return nil, fmt.Errorf("velocity needs all of the columns %s, or none", strings.Join(t.layout.velocity[:], ", "))
		}
		return slices.Concat(t.layout.position[:], t.layout.velocity[:], []string{"time", "track", "mode", "quality"}), nil
	}
	return nil, errors.New("position needs the columns lat, lon, height or x, y, z or e, f, g")
}

// each calls do for every row below the header that is neither empty nor a comment.
func (t *table) each(do func(cells []string) error) error {
	for r := t.reader(); ; {
		cells, err := r.Read()
		if bad, ok := errors.AsType[*csv.ParseError](err); ok {
			if bad.StartLine < t.headerLine {
				continue
			}
			return &lineError{bad.StartLine, bad.Err.Error()}
		} else if err != nil {
			return nil
		}
		line, _ := r.FieldPos(0)
		cells = trimCells(cells)
		if line <= t.headerLine || len(cells) == 0 || strings.HasPrefix(cells[0], "# ") {
			continue
		}
		if len(cells) > t.width {
			return &lineError{line, fmt.Sprintf("%d cells under %d column names: a decimal comma needs quotes, or semicolons between cells", len(cells), t.width)}
		}
		if err := do(cells); err != nil {
			return &lineError{line, err.Error()}
		}
	}
}

// trimCells drops white space around cells, and empty cells at the end.
func trimCells(cells []string) []string {
	n := 0
	for i := range cells {
		if cells[i] = strings.TrimSpace(cells[i]); cells[i] != "" {
			n = i + 1
		}
	}
	return cells[:n]
}

// cell returns "" for a column that the table or the row lacks.
func (t *table) cell(cells []string, name string) string {
	if c, ok := t.columns[name]; ok && c.index < len(cells) {
		return cells[c.index]
	}
	return ""
}
