package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/fieldgate/fieldgate/stack/mdl"
	"github.com/fieldgate/fieldgate/stack/rtsp"
	"github.com/fieldgate/fieldgate/stack/tmns"
	"github.com/fieldgate/fieldgate/tools/internal/display"
	"github.com/fieldgate/fieldgate/tools/internal/telemetry"
)

// tmnsOutput says where messages go, and in what form.
type tmnsOutput struct {
	Output      string   `short:"o" help:"Write to this file. Default: standard output." placeholder:"FILE"`
	Format      string   `help:"raw (messages end to end), pcapng, csv (measurements), json or text. Default: by the file's name; text on standard output." placeholder:"FORMAT"`
	MDL         string   `name:"mdl" help:"The MDL file: it gives CSV its measurements, and pcapng its addresses." placeholder:"FILE"`
	Measurement []string `sep:"none" help:"In CSV, only this measurement, by name or ID. May be repeated." placeholder:"NAME"`

	options telemetry.Options
	file    *os.File
	writer  telemetry.Writer
	partial int // records written only in part
}

// prepare checks the flags and reads the MDL. It touches no output file.
func (o *tmnsOutput) prepare(a *app) (err error) {
	switch {
	case o.Format != "":
		o.Format = strings.ToLower(o.Format)
		if _, err = choose("--format", o.Format, telemetry.Formats); err != nil {
			return err
		}
	case o.Output != "" && o.Output != "-":
		o.Format = telemetry.FormatOf(o.Output)
	case a.JSON:
		o.Format = "json"
	case o.Measurement != nil:
		o.Format = "csv"
	default:
		o.Format = "text"
	}
	switch {
	case o.Format == "csv" && o.MDL == "":
		return usageError{telemetry.ErrNeedsMDL}
	case o.Format != "csv" && o.Measurement != nil:
		return usageError{errors.New("--measurement applies only to CSV")}
	}
	if o.options.MDL, err = tmnsReadMDL(o.MDL); err != nil || o.Measurement == nil {
		return err
	}
	return o.chooseMeasurements()
}

func (o *tmnsOutput) chooseMeasurements() error {
	chosen := map[*mdl.Measurement]bool{}
	for _, name := range o.Measurement {
		var id tmnsID
		isID, found := id.UnmarshalText([]byte(name)) == nil, false
		for _, m := range o.options.MDL.Measurements {
			if strings.EqualFold(m.Name, name) || isID && m.ID == uint32(id) {
				chosen[m], found = true, true
			}
		}
		if !found {
			return usageError{fmt.Errorf("%s has no measurement %q: \"fieldctl tmns mdl\" lists them", o.MDL, name)}
		}
	}
	o.options.Measurement = func(m *mdl.Measurement) bool { return chosen[m] }
	return nil
}

// keepRequested leaves out of CSV the fields of a delivery package that a
// measurement request did not ask for, which hold no data.
func (o *tmnsOutput) keepRequested(list rtsp.List) {
	var asked rtsp.IDSet
	for _, d := range list.Deliveries {
		for _, term := range d.Terms {
			asked = slices.Concat(asked, term.Measurements)
		}
	}
	if chosen := o.options.Measurement; asked != nil {
		o.options.Measurement = func(m *mdl.Measurement) bool { return asked.Contains(m.ID) && (chosen == nil || chosen(m)) }
	}
}

func (o *tmnsOutput) toFile() bool { return o.Output != "" && o.Output != "-" }

// open makes the file, unless it is open already.
func (o *tmnsOutput) open(a *app) (err error) {
	if o.writer != nil {
		return nil
	}
	out := a.out
	if o.toFile() {
		if o.file, err = os.Create(o.Output); err != nil {
			return err
		}
		out = o.file
	}
	o.writer, err = telemetry.NewWriter(out, o.Format, o.options)
	return err
}

// write reports the first few records that cannot be written in full, and goes on.
func (o *tmnsOutput) write(a *app, r telemetry.Record) error {
	const reported = 5
	err := o.open(a)
	if err == nil {
		err = o.writer.Write(r)
	}
	if _, ok := errors.AsType[*telemetry.Partial](err); !ok {
		return err
	}
	if o.partial++; o.partial <= reported {
		fmt.Fprintln(a.log, display.Text(err.Error()))
	}
	return nil
}

func (o *tmnsOutput) close() (err error) {
	if o.writer == nil {
		return nil
	}
	if err = o.writer.Flush(); o.file != nil {
		err = errors.Join(err, o.file.Close())
	}
	if n := telemetry.Incomplete(o.writer); n > 0 {
		err = errors.Join(err, fmt.Errorf("%d fragmented messages lack a piece", n))
	}
	if o.partial > 0 {
		err = errors.Join(err, fmt.Errorf("%d messages could not be written in full", o.partial))
	}
	return err
}

// tmnsTimes is a range as people type it.
type tmnsTimes struct {
	From  string `help:"The start: \"2026-03-01 12:00:05\" or \"12:00:05\" (UTC, unless a zone or \"local\" follows), \"5m ago\", start+10s, end-1m, now, or PTP seconds." default:"start" placeholder:"TIME"`
	Until string `help:"The end, which is left out: as --from, or +10s for a length. Default: the end of the data." placeholder:"TIME"`
}

func (t *tmnsTimes) parse() (from telemetry.When, until *telemetry.When, err error) {
	now := time.Now()
	if from, err = telemetry.ParseWhen(t.From, now); err != nil {
		return from, nil, usageError{fmt.Errorf("--from: %w", err)}
	}
	if t.Until == "" {
		return from, nil, nil
	}
	end, err := telemetry.ParseWhen(t.Until, now)
	if err != nil {
		return from, nil, usageError{fmt.Errorf("--until: %w", err)}
	}
	return from, &end, nil
}

// resolve leaves the end open if --until is not given.
func (t *tmnsTimes) resolve(span func() (first, last tmns.Time, err error)) (rtsp.Range, error) {
	from, until, err := t.parse()
	if err != nil {
		return rtsp.Range{}, err
	}
	var failed error
	r, err := telemetry.Range(from, until, func() (first, last tmns.Time, _ error) {
		first, last, failed = span()
		return first, last, failed
	})
	if err != nil && failed == nil {
		err = usageError{err}
	}
	return r, err
}
