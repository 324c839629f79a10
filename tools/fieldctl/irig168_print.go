package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"syscall"
	"time"

	irigsvc "github.com/fieldgate/fieldgate/firmware/service/irig168"
	"github.com/fieldgate/fieldgate/stack/geo"
	"github.com/fieldgate/fieldgate/stack/irig168"
	"github.com/fieldgate/fieldgate/tools/internal/display"
	"github.com/fieldgate/fieldgate/tools/internal/trackmap"
)

// An irigPrinter shows one session: data on standard output, its progress on standard error.
// With --json every event is a line on standard output.
type irigPrinter struct {
	*app
	config *irig168.ClientConfig
	csv    bool
	maps   []*trackmap.File
	limit  uint
	stop   func() // terminates the session

	accepted bool
	printed  uint
	err      error // the first failure to write
}

// An irigEvent is a line of --json, other than data.
type irigEvent struct {
	Event          string                     `json:"event"`
	Session        uint8                      `json:"session,omitempty"`
	Classification string                     `json:"classification,omitempty"`
	TimeSource     string                     `json:"time_source,omitempty"`
	Parameters     map[string]json.RawMessage `json:"parameters,omitempty"`
	Ending         string                     `json:"ending,omitempty"`
	Reason         string                     `json:"reason,omitempty"`
	Detail         string                     `json:"detail,omitempty"`
	Seconds        float64                    `json:"seconds,omitempty"`
	Malformed      uint64                     `json:"malformed,omitempty"`
	Statistics     *irigsvc.Traffic           `json:"statistics,omitempty"`
}

func (p *irigPrinter) event(e *irig168.Event) {
	var err error
	switch e.Kind {
	case irig168.EventAccepted:
		p.accepted = true
		t := e.Terms
		err = p.note(irigEvent{Event: "accepted", Session: t.Session, Classification: t.Classification.String(),
			TimeSource: t.TimeSource.String(), Parameters: irigParameters(t.Parameters)},
			"accepted: session %d, %s; data follows after the server's T2 (usually %v)", t.Session, t.Classification, p.config.Timers.T2)
	case irig168.EventKeepAlive:
		err = p.note(irigEvent{Event: "keep_alive", Reason: e.NoData.String()}, "keep-alive: %s", e.NoData)
	case irig168.EventSilence:
		err = p.note(irigEvent{Event: "silence", Seconds: e.Silence.Round(time.Millisecond).Seconds()},
			"silence: nothing from the server for %v (T4 is %v)", e.Silence.Round(10*time.Millisecond), p.config.Timers.T4)
	case irig168.EventData:
		if p.err == nil && (p.limit == 0 || p.printed < p.limit) {
			err = p.data(new(irigsvc.NewDelivery(p.config.DataType, e)))
		}
	}
	if p.err = cmp.Or(p.err, err); p.err != nil || p.limit > 0 && p.printed == p.limit {
		p.stop()
	}
}

func (p *irigPrinter) note(e irigEvent, format string, args ...any) error {
	if p.JSON {
		return printJSON(p.app, e)
	}
	fmt.Fprintf(p.log, format+"\n", args...)
	return nil
}

func (p *irigPrinter) data(d *irigsvc.Delivery) (err error) {
	r := irigsvc.NewRecord(d)
	for _, m := range p.maps {
		if err := m.Add(d.Sample.Time, geo.Geodetic{Lat: *r.Sample.Lat, Lon: *r.Sample.Lon, Height: *r.Sample.Height}, r.Classification); err != nil {
			return err
		}
	}
	switch p.printed++; {
	case p.JSON:
		return printJSON(p.app, struct {
			Event string `json:"event"`
			irigsvc.Record
		}{"data", r})
	case p.csv:
		return irigCSV(p.out, &r, p.config.DataType, p.printed == 1)
	}
	_, err = fmt.Fprintln(p.out, irigLine(&r))
	return err
}

// finish prints how the session ended and both sides' statistics, and returns the command's error.
func (p *irigPrinter) finish(o *irigsvc.Outcome) error {
	end := irigEvent{Event: "ended", Ending: o.Ending.String(), Malformed: o.Malformed, Detail: o.Detail}
	if o.Ending == irig168.EndedRejected {
		end.Reason = o.Reject.String()
	} else if p.accepted {
		end.Reason, end.Statistics = o.Reason.String(), new(irigsvc.NewTraffic(o.Account))
	}
	var err error
	switch {
	case p.JSON:
		err = printJSON(p.app, end)
	case p.accepted && (p.csv || p.err != nil):
		err = irigStatistics(p.log, &end)
	case p.accepted:
		err = irigStatistics(p.out, &end)
	}
	if err = cmp.Or(p.err, err); errors.Is(err, syscall.EPIPE) {
		err = nil
	}
	if !p.accepted && o.Ending == irig168.EndedByClient {
		return errors.New("stopped before the server answered")
	}
	return errors.Join(o.Failure(), err)
}

func irigStatistics(w io.Writer, end *irigEvent) error {
	t := end.Statistics
	rows := [][]string{{"", "PDUS", "FIRST", "", "LAST", ""}}
	add := func(label string, n irigsvc.Tally) {
		rows = append(rows, []string{label, fmt.Sprint(n.Total), fmt.Sprint("#", n.FirstSequence), n.FirstTime, fmt.Sprint("#", n.LastSequence), n.LastTime})
	}
	add("client sent", t.Sent)
	add("client received", t.Received)
	if t.Peer != nil {
		add("server sent", t.Peer.Sent)
		add("server received", t.Peer.Received)
	}
	fmt.Fprintf(w, "\nsession ended, %s (reason: %s)\n", end.Ending, end.Reason)
	if err := display.Table(w, rows); err != nil {
		return err
	}
	if t.Peer == nil {
		fmt.Fprintln(w, "the server sent no statistics")
	}
	_, err := fmt.Fprintf(w, "lost %d, late or repeated %d, malformed %d\n", t.Lost, t.Discarded, end.Malformed)
	return err
}
