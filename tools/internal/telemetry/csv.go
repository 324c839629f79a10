package telemetry

import (
	"bufio"
	"encoding/csv"
	"fmt"
	"strconv"

	"github.com/fieldgate/fieldgate/stack/mdl"
	"github.com/fieldgate/fieldgate/stack/tmns"
	"github.com/fieldgate/fieldgate/tools/internal/display"
)

// A csvWriter writes one row for each sample of each measurement.
type csvWriter struct {
	Options
	out     *bufio.Writer
	rows    *csv.Writer
	joiner  tmns.Reassembler
	samples []mdl.Sample
}

func newCSV(out *bufio.Writer, o Options) (Writer, error) {
	if o.MDL == nil {
		return nil, ErrNeedsMDL
	}
	w := &csvWriter{Options: o, out: out, rows: csv.NewWriter(out)}
	return w, w.rows.Write([]string{"utc", "ptp", "mdid", "pdid", "measurement_id", "measurement", "raw", "value"})
}

func (w *csvWriter) Write(r Record) (unread error) {
	m := w.joiner.Add(&r.Message)
	if m == nil {
		return nil
	}
	def := w.MDL.Message(m.MDID)
	packages := def.Split(m)
	for p := (tmns.Package{}); packages.Next(&p); {
		layout := w.MDL.Package(p.PDID)
		if def != nil && def.Package(p.PDID) != nil {
			layout = def.Package(p.PDID)
		}
		if layout == nil {
			unread = &Partial{m.MDID, m.Sequence, fmt.Errorf("the MDL does not define PDID %d", p.PDID)}
		} else if err := w.writePackage(m, p, layout); err != nil {
			return err
		}
	}
	if packages.Err() != nil {
		return &Partial{m.MDID, m.Sequence, packages.Err()}
	}
	return unread
}

func (w *csvWriter) writePackage(m *tmns.Message, p tmns.Package, layout *mdl.Package) error {
	for i := range layout.Mappings {
		mapping := &layout.Mappings[i]
		if w.Measurement != nil && !w.Measurement(mapping.Measurement) {
			continue
		}
		row := []string{2: fmt.Sprint(m.MDID), fmt.Sprint(p.PDID), fmt.Sprint(mapping.Measurement.ID), display.Cell(mapping.Measurement.Name), "", ""}
		width := mapping.Width()
		w.samples = mapping.AppendSamples(w.samples[:0], p.Data)
		for _, s := range w.samples {
			at := (m.Time + tmns.Time(p.TimeDelta)).Add(s.Delay)
			row[0], row[1] = at.UTC().Format(utcLayout), at.String()
			row[6], row[7] = strconv.FormatUint(s.Raw, 10), string(mapping.Encoding.AppendValue(nil, s.Raw, width))
			if row[7] == "+Inf" || row[7] == "-Inf" {
				row[7] = display.Cell(row[7])
			}
			if err := w.rows.Write(row); err != nil {
				return err
			}
		}
	}
	return nil
}

func (w *csvWriter) Flush() error {
	if w.rows.Flush(); w.rows.Error() != nil {
		return w.rows.Error()
	}
	return w.out.Flush()
}
