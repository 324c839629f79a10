package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"
	"time"

	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/service/tmns/rcsink"
	"github.com/fieldgate/fieldgate/stack/rtsp"
	"github.com/fieldgate/fieldgate/stack/tmns"
	"github.com/fieldgate/fieldgate/tools/internal/telemetry"
)

// tmnsUDPWait is how long a past range may be silent over UDP before its End of Data counts as lost.
const tmnsUDPWait = 10 * time.Second

type tmnsGetCmd struct {
	URI string `arg:"" help:"rtsp://HOST[:PORT]/TmNS/1.0/LIST, in quotes, or only HOST[:PORT] for every message."`
	tmnsTimes
	tmnsOutput
	Follow      bool          `short:"f" help:"Go on into live data, until Ctrl-C. Implied by --from now."`
	For         time.Duration `help:"Stop after this long." placeholder:"TIME"`
	MDID        []tmnsID      `name:"mdid" help:"Only these messages, in place of a list in the URI." placeholder:"ID"`
	Role        string        `help:"Take the port from this data source in --mdl." placeholder:"NAME"`
	Speed       float64       `xor:"rate" help:"Pace by the timestamps: 1 is real time. Default: as fast as possible."`
	Bandwidth   string        `xor:"rate" help:"Pace at this rate, such as 2Mb/s." placeholder:"RATE"`
	UDP         bool          `name:"udp" help:"Have the data sent by UDP, which may lose some."`
	DataPort    uint16        `help:"The port on this machine that the source connects to. Default: a free one." placeholder:"PORT"`
	Interface   string        `short:"i" help:"The interface for a multicast destination." placeholder:"NAME"`
	ControlDSCP uint8         `name:"control-dscp" help:"The DSCP of the control channel. That of the data ends the URI." placeholder:"N"`
	PackedTime  bool          `help:"Write times as seconds<<32|nanoseconds, for a source that needs that."`
}

func (c *tmnsGetCmd) Run(a *app) error {
	if err := c.prepare(a); err != nil {
		return err
	}
	cfg, rate, err := c.request()
	if err != nil {
		return usageError{err}
	}
	c.keepRequested(cfg.URI.List)
	span, err := c.resolve(sync.OnceValues(func() (rtsp.Range, error) { return tmnsProbe(a.ctx, cfg) }))
	if err != nil {
		return err
	}
	session, err := rcsink.Open(a.ctx, cfg)
	if err != nil {
		return tmnsAdvise(err)
	}
	defer session.Close()
	available, err := session.Play(span, rate)
	if err == nil {
		err = c.open(a)
	}
	if err != nil {
		return err
	}
	fmt.Fprintf(a.log, "Fetching from %s until %s.\n", telemetry.Describe(span.From), telemetry.Describe(span.Until))
	var tally telemetry.Tally
	err = errors.Join(c.receive(a, session, span, newTmnsProgress(a, c.toFile(), span, available), &tally), c.close())
	return errors.Join(err, c.summarize(a, &tally))
}

func (c *tmnsGetCmd) request() (cfg rcsink.Config, rate rtsp.Rate, err error) {
	cfg = rcsink.Config{UDP: c.UDP, Port: c.DataPort, Interface: c.Interface, ControlDSCP: c.ControlDSCP}
	if cfg.URI, err = c.uri(); err != nil {
		return cfg, rate, err
	}
	if rate.Speed = c.Speed; c.Bandwidth != "" {
		bits, err := config.ParseRate(c.Bandwidth)
		if err != nil {
			return cfg, rate, fmt.Errorf("--bandwidth %q %w", c.Bandwidth, err)
		}
		rate.Bandwidth = uint64(bits)
	}
	switch {
	case c.ControlDSCP > 63:
		err = errors.New("--control-dscp must be from 0 to 63")
	case c.Follow && c.Until != "":
		err = errors.New("--follow and --until cannot be used together; an --until in the future follows live data up to it")
	default:
		err = tmnsDetail(rate.AddTo(new(rtsp.Header)))
	}
	return cfg, rate, err
}

// tmnsDetail drops the status from a fault that was found here, not by a source.
func tmnsDetail(err error) error {
	if fault, ok := errors.AsType[*rtsp.Error](err); ok {
		return errors.New(fault.Detail)
	}
	return err
}

func (c *tmnsGetCmd) uri() (rtsp.URI, error) {
	text := strings.TrimSpace(c.URI)
	if !strings.Contains(text, "://") {
		text = "rtsp://" + text
	}
	_, rest, _ := strings.Cut(text, "://")
	authority, path, _ := strings.Cut(rest, "/")
	if path == "" {
		text = strings.TrimSuffix(text, "/") + "/TmNS/1.0/"
	}
	uri, err := rtsp.ParseURI(text)
	switch {
	case err != nil:
		return uri, tmnsDetail(err)
	case c.MDID != nil && uri.List.String() != "":
		return uri, errors.New("give --mdid or a list in the URI, not both")
	case c.Role != "" && c.options.MDL == nil:
		return uri, errors.New("--role needs --mdl")
	}
	for _, id := range c.MDID {
		uri.List.Messages = append(uri.List.Messages, rtsp.IDRange{First: uint32(id), Last: uint32(id)})
	}
	if c.Role == "" {
		return uri, nil
	}
	role, err := c.options.MDL.Role(c.Role)
	if err == nil && role.RCSource == nil {
		err = fmt.Errorf("the role %q has no TmNSRCDataSource", c.Role)
	}
	if err == nil && role.RCSource.Port != 0 && !strings.Contains(authority, ":") {
		uri.Port = role.RCSource.Port
	}
	return uri, err
}

func (c *tmnsGetCmd) resolve(probe func() (rtsp.Range, error)) (rtsp.Range, error) {
	span, err := c.tmnsTimes.resolve(func() (first, last tmns.Time, err error) {
		available, err := probe()
		return available.From.Time, available.Until.Time, err
	})
	if c.Until == "" && !c.Follow && span.From.Anchor != rtsp.Now {
		span.Until.Anchor = rtsp.End
	}
	if c.PackedTime {
		span.Form = rtsp.Packed
	}
	return span, err
}

// tmnsProbe learns the times that a source holds, from a session that takes next to no data.
func tmnsProbe(ctx context.Context, cfg rcsink.Config) (rtsp.Range, error) {
	session, err := rcsink.Open(ctx, cfg)
	if err != nil {
		return rtsp.Range{}, tmnsAdvise(err)
	}
	defer session.Close()
	available, err := session.Play(rtsp.Everything(), rtsp.Rate{Bandwidth: 1})
	if err == nil && available.From.Anchor != rtsp.At {
		err = errors.New("the source has none of this data, or does not say what times it holds: give --from and --until as dates")
	}
	return available, err
}

func tmnsAdvise(err error) error {
	if fault, ok := errors.AsType[*rtsp.Error](err); ok && fault.Status == rtsp.StatusDestinationUnreachable {
		return fmt.Errorf("%w\nThe source connects back to this machine: open a port in its firewall, and name that with --data-port", err)
	}
	return err
}

func (c *tmnsGetCmd) receive(a *app, session *rcsink.Session, span rtsp.Range, progress *tmnsProgress, tally *telemetry.Tally) error {
	defer progress.clear()
	ctx, stop := context.WithCancelCause(a.ctx)
	defer stop(nil)
	defer context.AfterFunc(ctx, func() { session.Close() })()
	if c.For > 0 {
		defer time.AfterFunc(c.For, func() { stop(errEnough) }).Stop()
	}
	live := span.Until.Anchor == rtsp.Open
	heard := func() {}
	if c.UDP && c.Speed == 0 && !live && span.Until.Time < tmns.FromUTC(time.Now()) {
		silence := time.AfterFunc(tmnsUDPWait, func() { stop(rcsink.ErrNoEnd) })
		defer silence.Stop()
		heard = func() { silence.Reset(tmnsUDPWait) }
	}
	for {
		m, err := session.Next()
		switch cause := context.Cause(ctx); {
		case err == nil:
		case cause == errEnough, cause != nil && live, cause == nil && err == io.EOF:
			return nil
		case cause != nil:
			return fmt.Errorf("stopped before the end of the range: %w", cause)
		default:
			return err
		}
		heard()
		tally.Add(m)
		progress.add(m)
		if err = c.write(a, telemetry.Record{Message: *m}); err == nil && (live || c.Speed != 0) {
			err = c.writer.Flush()
		}
		if err != nil {
			return err
		}
	}
}

func (c *tmnsGetCmd) summarize(a *app, tally *telemetry.Tally) (err error) {
	total, bytes := tally.Total()
	if a.JSON && c.toFile() {
		err = printJSON(a, struct {
			tmns.Counts
			Bytes uint64 `json:"bytes"`
		}{total, bytes})
	}
	fmt.Fprintf(a.log, "Received %d messages, %s.\n", total.Received, tmnsBytes(bytes))
	if total.Lost > 0 {
		return fmt.Errorf("the sequence numbers show %d or more messages missing", total.Lost)
	}
	return err
}
