package main

import (
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/fieldgate/fieldgate/stack/rtsp"
	"github.com/fieldgate/fieldgate/stack/tmns"
	"github.com/fieldgate/fieldgate/tools/internal/telemetry"
)

type tmnsExportCmd struct {
	Source string `arg:"" help:"A pcap or pcapng capture, a file from \"tmns get\", or a recorder's folder."`
	tmnsTimes
	tmnsOutput
	MDID []tmnsID `name:"mdid" help:"Only these messages." placeholder:"ID"`
}

func (c *tmnsExportCmd) Run(a *app) error {
	if err := c.prepare(a); err != nil {
		return err
	}
	in, _ := os.Stat(c.Source)
	if out, err := os.Stat(c.Output); err == nil && os.SameFile(in, out) {
		return usageError{errors.New("the output would overwrite the source")}
	}
	span, err := c.resolve(c.span)
	if err != nil {
		return err
	}
	if span.From.Anchor == rtsp.Now {
		return usageError{errors.New(`a file has no "now": write "end-10s" for its last part`)}
	}
	written := 0
	skipped, err := tmnsEach(a, c.Source, func(r telemetry.Record) error {
		if !c.wants(r.MDID) || r.Time < span.From.Time || span.Until.Anchor == rtsp.At && r.Time >= span.Until.Time {
			return nil
		}
		written++
		return c.write(a, r)
	})
	if err == nil {
		err = c.open(a)
	}
	if err == nil || written > 0 {
		fmt.Fprintf(a.log, "Wrote %d messages%s.\n", written, skipped)
	}
	return errors.Join(err, c.close())
}

func (c *tmnsExportCmd) wants(mdid uint32) bool {
	return c.MDID == nil || slices.Contains(c.MDID, tmnsID(mdid))
}

// span reads the source once more, for a time such as "end-10s".
func (c *tmnsExportCmd) span() (first, last tmns.Time, err error) {
	first = tmns.MaxTime
	for r, failed := range telemetry.Read(c.Source) {
		if failed != nil {
			err = failed
		} else if c.wants(r.MDID) {
			first, last = min(first, r.Time), max(last, r.Time+1)
		}
	}
	if last == 0 {
		return 0, 0, errors.Join(err, fmt.Errorf("%s holds none of the messages asked for", c.Source))
	}
	return first, last, nil
}

// tmnsEach visits the messages of a file or folder. It returns a phrase about
// the datagrams of other protocols that it passed over.
func tmnsEach(a *app, path string, visit func(telemetry.Record) error) (skipped string, _ error) {
	var first error
	messages, others := 0, 0
	for r, err := range telemetry.Read(path) {
		if _, foreign := errors.AsType[*telemetry.Foreign](err); foreign {
			if others++; first == nil {
				first = err
			}
			skipped = fmt.Sprintf("; skipped %d other datagrams (%v)", others, first)
			continue
		}
		if messages++; err == nil {
			err = errors.Join(a.ctx.Err(), visit(r))
		}
		if err != nil {
			return skipped, err
		}
	}
	if messages == 0 {
		return skipped, fmt.Errorf("%s holds no TmNS message%s", path, skipped)
	}
	return skipped, nil
}
