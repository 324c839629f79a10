package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"slices"
	"strings"
	"time"

	"golang.org/x/term"

	"github.com/fieldgate/fieldgate/stack/mib"
	"github.com/fieldgate/fieldgate/tools/internal/monitor"
)

type mibListenCmd struct {
	Network    mibNetwork    `embed:""`
	Sources    mibSources    `embed:""`
	Limit      mibLimit      `embed:""`
	Attention  []string      `help:"Only these: screen, archive, observing, a number, or all. Default: all, but a table leaves out observing." placeholder:"WHO"`
	CSV        bool          `name:"csv" help:"Print a row for each point of each record."`
	Prometheus string        `help:"Serve the points at http://ADDR/metrics, in place of the table." placeholder:"ADDR"`
	Passive    bool          `help:"Send nothing: do without names and units."`
	Refresh    time.Duration `default:"1s" help:"How often the table is drawn."`
}

func (c *mibListenCmd) Run(a *app) error {
	lines, err := mibLines(a, c.CSV)
	if err != nil {
		return err
	}
	draws := lines == nil && c.Prometheus == ""
	o, err := c.options(a, draws)
	if err != nil {
		return err
	}
	screen := mibScreen(a.out)
	l, err := mibOpen(a, o, draws && screen.Size != nil)
	if err != nil {
		return err
	}
	defer l.Close()
	defer mibTotals(a, l, &c.Limit)
	ctx, cancel := c.Limit.context(a.ctx)
	defer cancel()

	var table monitor.Table
	switch {
	case draws:
		stop := mibDraw(screen, &table, l, c.Refresh, cancel)
		err := mibHear(ctx, a, l, &table, &c.Limit)
		return errors.Join(err, stop())
	case c.Prometheus == "":
		return mibHear(ctx, a, l, lines, &c.Limit)
	}
	server, err := mibServeMetrics(a, c.Prometheus, monitor.Metrics(&table, l.Counts))
	if err != nil {
		return err
	}
	defer server.Close()
	if lines == nil {
		return mibHear(ctx, a, l, &table, &c.Limit)
	}
	return mibHear(ctx, a, l, monitor.Sinks{&table, lines}, &c.Limit)
}

func (c *mibListenCmd) options(a *app, draws bool) (monitor.Options, error) {
	o, err := c.Network.options(a)
	if o.Passive = c.Passive; err == nil {
		o.Filter, err = c.Sources.filter(c.Passive)
	}
	for _, name := range c.Attention {
		attention, ok := mib.ParseAttention(strings.ToLower(name))
		if !ok && name != "all" {
			return o, usageError{fmt.Errorf("--attention %q is not screen, archive, observing, a number or all", name)}
		}
		o.Filter.Attentions = append(o.Filter.Attentions, attention)
	}
	if slices.Contains(c.Attention, "all") {
		o.Filter.Attentions = nil
	}
	// The specification tells screens to ignore the observing layer's records.
	o.Filter.NotObserving = draws && len(c.Attention) == 0
	if c.Refresh < 10*time.Millisecond {
		return o, usageError{errors.New("--refresh must be at least 10ms")}
	}
	return o, err
}

// mibLines returns the sink that --json or --csv asks for, or nil.
func mibLines(a *app, csv bool) (monitor.Sink, error) {
	switch {
	case a.JSON && csv:
		return nil, usageError{errors.New("choose one of --json and --csv")}
	case a.JSON:
		return monitor.NewJSONLines(a.out), nil
	case csv:
		return monitor.NewCSV(a.out), nil
	}
	return nil, nil
}

func mibScreen(out io.Writer) *monitor.Screen {
	screen := &monitor.Screen{Out: out, Color: os.Getenv("NO_COLOR") == ""}
	file, ok := out.(*os.File)
	if ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb" && monitor.EnableRedraw(file) {
		screen.Size = func() (int, int) {
			if width, height, err := term.GetSize(int(file.Fd())); err == nil && width > 0 {
				return width, height
			}
			return 80, 24
		}
	}
	return screen
}

// mibDraw draws the table again and again, and a last time when stop is called.
// If drawing fails it calls failed, and stop returns the error.
func mibDraw(screen *monitor.Screen, table *monitor.Table, l *monitor.Listener, every time.Duration, failed func()) (stop func() error) {
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan error, 1)
	go func() {
		defer close(done)
		for ctx.Err() == nil {
			select {
			case <-time.After(every):
			case <-ctx.Done():
			}
			counts := l.Counts()
			if counts == (monitor.Counts{}) {
				continue // the screen is left to the advice on what to check
			}
			if err := screen.Draw(table.Rows(), counts, time.Now()); err != nil {
				done <- err
				failed()
				return
			}
		}
	}()
	return func() error {
		cancel()
		return <-done
	}
}

func mibServeMetrics(a *app, addr string, metrics http.Handler) (*http.Server, error) {
	listener, err := net.Listen("tcp", addr)
	if err != nil {
		return nil, fmt.Errorf("--prometheus: %w", err)
	}
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", metrics)
	server := &http.Server{Handler: mux, ReadHeaderTimeout: 10 * time.Second, WriteTimeout: 2 * time.Minute, IdleTimeout: 5 * time.Minute}
	go server.Serve(listener)
	fmt.Fprintf(a.log, "metrics at http://%v/metrics\n", listener.Addr())
	return server, nil
}
