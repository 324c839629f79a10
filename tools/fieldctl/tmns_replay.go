package main

import (
	"errors"
	"fmt"
	"net/netip"
	"strings"
	"time"

	"github.com/fieldgate/fieldgate/drivers/udp"
	"github.com/fieldgate/fieldgate/firmware/control"
	tmnssvc "github.com/fieldgate/fieldgate/firmware/service/tmns"
	"github.com/fieldgate/fieldgate/stack/mdl"
	"github.com/fieldgate/fieldgate/stack/rtsp"
	"github.com/fieldgate/fieldgate/stack/tmns"
	"github.com/fieldgate/fieldgate/tools/internal/telemetry"
)

type tmnsReplayCmd struct {
	Source      string  `arg:"" help:"A pcap or pcapng capture, a file from \"tmns get\", or a recorder's folder."`
	Interface   string  `short:"i" help:"The network interface. Default: that of the node named by --to unix:, or else the routing table decides." env:"FIELDGATE_TMNS_INTERFACE" placeholder:"NAME"`
	Destination string  `help:"Send everything to this address. Default: where the capture, or else --mdl, says." placeholder:"ADDR"`
	MDL         string  `name:"mdl" help:"The MDL file, for each message's DSCP, and its address if the source has none." placeholder:"FILE"`
	Speed       float64 `default:"1" help:"A multiple of the original pace."`
	TTL         uint8   `name:"ttl" help:"The hop limit. Default: 1 for multicast." placeholder:"N"`
	Restamp     bool    `help:"Give messages this machine's time and new sequence numbers, and mark them as playback."`
	Loop        bool    `help:"Start again at the end, until Ctrl-C. Implies --restamp."`
}

// A tmnsReplay is the state of one replay.
type tmnsReplay struct {
	*tmnsReplayCmd
	app    *app
	conn   *udp.Conn
	doc    *mdl.Document
	to     netip.AddrPort
	dscp   uint8
	cutter telemetry.Cutter
	sent   int

	// Of the present pass:
	began, origin time.Time
	shift         tmns.Time
	latest        tmns.Time // of any pass, after the shift
	sequences     map[uint32]uint32
}

func (c *tmnsReplayCmd) Run(a *app) (err error) {
	r := &tmnsReplay{tmnsReplayCmd: c, app: a, sequences: map[uint32]uint32{}}
	if !(c.Speed >= rtsp.MinSpeed && c.Speed <= rtsp.MaxSpeed) {
		return usageError{errors.New("--speed must be from 0.001 to 1000000")}
	}
	if c.Destination != "" {
		if r.to, err = tmnsAddress("--destination", c.Destination); err != nil {
			return err
		}
	}
	if r.doc, err = tmnsReadMDL(c.MDL); err != nil {
		return err
	}
	link, err := tmnsInterface(a, c.Interface)
	if err != nil {
		return err
	}
	if r.conn, err = udp.Open(udp.Config{Interface: link, TTL: c.TTL, WriteBuffer: 1 << 20}); err != nil {
		return err
	}
	defer r.conn.Close()
	started, skipped := time.Now(), ""
	for again := true; again; again = c.Loop && err == nil {
		r.began = time.Time{}
		if skipped, err = tmnsEach(a, c.Source, r.send); c.Loop {
			r.wait(time.Now().Add(time.Millisecond))
		}
	}
	if err != nil && a.ctx.Err() == nil {
		return err
	}
	if a.JSON {
		return printJSON(a, map[string]int{"sent": r.sent})
	}
	_, err = fmt.Fprintf(a.out, "Sent %d messages in %v%s.\n", r.sent, time.Since(started).Round(time.Millisecond), skipped)
	return err
}

// tmnsInterface returns the named interface, or else that of a node on this machine.
func tmnsInterface(a *app, named string) (string, error) {
	if named != "" || !strings.HasPrefix(a.To, "unix:") {
		return named, nil
	}
	status, err := call[struct {
		TmNS tmnssvc.Status `json:"tmns"`
	}](a, "status", control.None{})
	return status.TmNS.Interface, err
}

func (r *tmnsReplay) send(record telemetry.Record) error {
	at := record.Captured
	if at.IsZero() {
		at = record.Time.UTC()
	}
	if r.began.IsZero() {
		r.began, r.origin = time.Now(), at
		r.shift = max(tmns.FromUTC(r.began), r.latest) - record.Time
	}
	if !r.wait(r.began.Add(time.Duration(min(float64(at.Sub(r.origin))/r.Speed, 1<<62)))) {
		return r.app.ctx.Err()
	}
	to := r.to
	if !to.IsValid() {
		to = record.Destination(r.doc)
	}
	if err := r.mark(record.MDID); err != nil {
		return err
	}
	m := record.Message
	if r.Restamp || r.Loop {
		m.Time, m.Sequence = min(max(m.Time+r.shift, 0), tmns.MaxTime), r.sequences[m.MDID]
		m.Flags |= tmns.FlagPlayback | tmns.FlagTimeNotLocked
		r.sequences[m.MDID]++
		r.latest = max(r.latest, m.Time+1)
	}
	if err := r.cutter.Each(m, func(b []byte) error { return r.conn.Write(b, to) }); err != nil {
		return fmt.Errorf("%w\nName the link to send on with --interface", err)
	}
	r.sent++
	return nil
}

func (r *tmnsReplay) mark(mdid uint32) error {
	var dscp uint8
	if r.doc != nil && r.doc.Message(mdid) != nil {
		dscp = r.doc.Message(mdid).DSCP
	}
	if dscp == r.dscp {
		return nil
	}
	r.dscp = dscp
	return r.conn.SetDSCP(dscp)
}

func (r *tmnsReplay) wait(until time.Time) bool {
	if d := time.Until(until); d > 0 {
		select {
		case <-time.After(d):
		case <-r.app.ctx.Done():
		}
	}
	return r.app.ctx.Err() == nil
}
