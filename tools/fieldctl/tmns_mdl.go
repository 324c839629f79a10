package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/fieldgate/fieldgate/firmware/control"
	tmnssvc "github.com/fieldgate/fieldgate/firmware/service/tmns"
	"github.com/fieldgate/fieldgate/stack/mdl"
	"github.com/fieldgate/fieldgate/tools/internal/display"
)

type tmnsMDLCmd struct {
	File     string `arg:"" optional:"" help:"The MDL file. With none, print the MDL that the node wrote for a bridge."`
	Fields   bool   `help:"Also show which bits of each package each measurement has."`
	Warnings bool   `help:"List every warning kept, not only the first five."`
	Name     string `help:"With no file: which of the node's files to print, if it has several."`
}

func (c *tmnsMDLCmd) Run(a *app) error {
	if c.File == "" {
		return c.printGenerated(a)
	}
	doc, err := tmnsReadMDL(c.File)
	if err != nil {
		return err
	}
	listing := newTmnsListing(doc)
	if a.JSON {
		return printJSON(a, listing)
	}
	shown := doc.Warnings
	if !c.Warnings {
		shown = shown[:min(len(shown), 5)]
	}
	for _, w := range shown {
		fmt.Fprintln(a.log, "warning:", display.Text(c.File+": "+w.Error()))
	}
	if more := doc.WarningCount - len(shown); more > 0 {
		fmt.Fprintf(a.log, "warning: and %d more; --warnings lists up to %d\n", more, mdl.MaxWarnings)
	}
	return listing.print(a.out, c.Fields)
}

func (c *tmnsMDLCmd) printGenerated(a *app) error {
	if _, err := a.node(); err != nil && a.To == "" {
		return usageError{fmt.Errorf("name an MDL file, or a node: %w", err)}
	} else if err != nil {
		return err
	}
	result, err := call[tmnssvc.MDLResult](a, "tmns.mdl", control.None{})
	if err != nil {
		return err
	}
	if a.JSON {
		return printJSON(a, result)
	}
	var names []string
	for _, f := range result.Files {
		if names = append(names, f.Name); f.Name == c.Name || c.Name == "" && len(result.Files) == 1 {
			_, err := io.WriteString(a.out, display.Lines(f.XML))
			return err
		}
	}
	if names == nil {
		return errors.New("the node has written no MDL: no bridge has defined a message")
	}
	return usageError{fmt.Errorf("choose with --name from %q", names)}
}

func (l *tmnsListing) print(w io.Writer, fields bool) error {
	fmt.Fprintf(w, "MDL %s: %d messages, %d packages, %d measurements\n", l.Dialect, len(l.Messages), len(l.Packages), len(l.Measurements))
	roles := [][]string{{"ROLE", "NAME", "SENDS", "RECEIVES", "RTSP PORT"}}
	for _, r := range l.Roles {
		roles = append(roles, []string{r.Role, r.Name, tmnsIDs(r.Sends), tmnsIDs(r.Receives), tmnsUnlessZero(float64(r.RTSPPort), "")})
	}
	messages := [][]string{{"MDID", "HEX", "NAME", "DESTINATION", "DSCP", "MAX BYTES", "MAX DELAY", "PDIDS"}}
	for _, m := range l.Messages {
		messages = append(messages, []string{
			fmt.Sprint(m.MDID), fmt.Sprintf("0x%08x", m.MDID), m.Name, m.Destination, fmt.Sprint(m.DSCP),
			tmnsUnlessZero(float64(m.MaxLength), ""), tmnsUnlessZero(m.MaxLatency, " s"), tmnsIDs(m.PDIDs),
		})
	}
	packages := [][]string{{"PDID", "HEX", "NAME", "HEADER", "DATA WORDS"}}
	for _, p := range l.Packages {
		header := map[bool]string{true: "standard", false: "custom"}[p.StandardHeader]
		packages = append(packages, []string{fmt.Sprint(p.PDID), fmt.Sprintf("0x%08x", p.PDID), p.Name, header, fmt.Sprint(len(p.Words))})
	}
	measurements := [][]string{{"MEASUREMENT", "HEX", "NAME", "PDIDS"}}
	for _, m := range l.Measurements {
		measurements = append(measurements, []string{fmt.Sprint(m.ID), fmt.Sprintf("0x%08x", m.ID), m.Name, tmnsIDs(m.PDIDs)})
	}
	tables := [][][]string{roles, messages, packages, measurements}
	if fields {
		tables = append(tables, l.fieldRows())
	}
	var err error
	for _, rows := range tables {
		if len(rows) > 1 {
			fmt.Fprintln(w)
			err = errors.Join(err, display.Table(w, rows))
		}
	}
	return err
}

func (l *tmnsListing) fieldRows() [][]string {
	rows := [][]string{{"PDID", "MEASUREMENT", "NAME", "ENCODING", "BIT OFFSET", "BITS", "REPEATS", "STEP"}}
	for _, p := range l.Packages {
		for _, w := range p.Words {
			repeats := fmt.Sprint(w.Repeats)
			if w.Repeats == 0 {
				repeats = "to the end"
			}
			for _, f := range w.Fields {
				rows = append(rows, []string{
					fmt.Sprint(p.PDID), fmt.Sprint(w.MeasurementID), w.Measurement, w.Encoding,
					fmt.Sprint(f.Offset), fmt.Sprint(f.Width), repeats, tmnsUnlessZero(float64(f.Step), ""),
				})
			}
		}
	}
	return rows
}

func tmnsUnlessZero(v float64, unit string) string {
	if v == 0 {
		return "-"
	}
	return strconv.FormatFloat(v, 'f', -1, 64) + unit
}

// tmnsIDs writes a list with its runs as ranges, as a URI does.
func tmnsIDs(ids []uint32) string {
	var parts []string
	ids = slices.Compact(slices.Sorted(slices.Values(ids)))
	for len(ids) > 0 {
		n := 1
		for n < len(ids) && ids[n] == ids[n-1]+1 {
			n++
		}
		if parts = append(parts, fmt.Sprint(ids[0])); n > 1 {
			parts[len(parts)-1] += fmt.Sprint("-", ids[n-1])
		}
		ids = ids[n:]
	}
	return cmp.Or(strings.Join(parts, " "), "-")
}
