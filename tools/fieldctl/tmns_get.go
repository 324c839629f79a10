package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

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
	Follow      bool          `short:"f" help:"Go on into live data, until Ctrl-C or --until. Implied by --from now, and by an --until in the future."`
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
	session, available, err := tmnsPlay(a.ctx, cfg, span, rate)
	if err == nil && c.outlasts(span, available) {
		session.Close()
		span.Until = rtsp.Bound{Anchor: rtsp.End}
		session, available, err = tmnsPlay(a.ctx, cfg, span, rate)
	}
	if err != nil {
		return err
	}
	defer session.Close()
	if err := c.open(a); err != nil {
		return err
	}
	fmt.Fprintf(a.log, "Fetching from %s until %s.\n", telemetry.Describe(span.From), telemetry.Describe(span.Until))
	var tally telemetry.Tally
	err = errors.Join(c.receive(a, session, span, newTmnsProgress(a, c.toFile(), span, available), &tally), c.close())
	return errors.Join(err, c.summarize(a, &tally))
}

// outlasts reports a range that ended in the past, but after the source's data.
// The source would wait for live data to reach that end, perhaps for ever.
func (c *tmnsGetCmd) outlasts(span, available rtsp.Range) bool {
	return !c.Follow && span.From.Anchor != rtsp.Now && span.Until.Anchor == rtsp.At && available.Until.Anchor == rtsp.At &&
		available.Until.Time <= span.Until.Time && span.Until.Time < tmns.FromUTC(time.Now())
}

// tmnsProbe learns the times that a source holds, from a session that takes next to no data.
func tmnsProbe(ctx context.Context, cfg rcsink.Config) (rtsp.Range, error) {
	session, available, err := tmnsPlay(ctx, cfg, rtsp.Everything(), rtsp.Rate{Bandwidth: 1})
	if err != nil {
		return available, err
	}
	defer session.Close()
	if available.From.Anchor != rtsp.At {
		err = errors.New("the source has none of this data, or does not say what times it holds: give --from and --until as dates")
	}
	return available, err
}

// tmnsPlay opens a session and starts it on a range.
func tmnsPlay(ctx context.Context, cfg rcsink.Config, span rtsp.Range, rate rtsp.Rate) (session *rcsink.Session, available rtsp.Range, err error) {
	session, err = rcsink.Open(ctx, cfg)
	if fault, ok := errors.AsType[*rtsp.Error](err); ok && fault.Status == rtsp.StatusDestinationUnreachable {
		err = fmt.Errorf("%w\nThe source connects back to this machine: open a port in its firewall, and name that with --data-port", err)
	}
	if err != nil {
		return nil, available, err
	}
	if available, err = session.Play(span, rate); err != nil {
		session.Close()
		return nil, available, err
	}
	return session, available, nil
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
