package main

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"net/netip"
	"os"
	"path/filepath"
	"time"

	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/service"
	tmnssvc "github.com/fieldgate/fieldgate/firmware/service/tmns"
	"github.com/fieldgate/fieldgate/firmware/service/tmns/rcsink"
	"github.com/fieldgate/fieldgate/stack/mdl"
	"github.com/fieldgate/fieldgate/stack/rtsp"
	"github.com/fieldgate/fieldgate/stack/tmns"
	"github.com/fieldgate/fieldgate/tools/internal/launch"
)

const (
	tmnsDemoRate   = 50 // packages a second
	tmnsDemoTables = "[tmns]\ninterface = %q\nmdl = \"wing.xml\"\n"
)

// tmnsDemoMDL has one message of one package, which holds a count and two measurements.
func tmnsDemoMDL(port uint16) *mdl.Document {
	doc := &mdl.Document{Measurements: []*mdl.Measurement{{ID: 1, Name: "frame"}, {ID: 2, Name: "strain"}, {ID: 3, Name: "rotor_rpm"}}}
	doc.Packages = []*mdl.Package{{ID: 10, Name: "Wing frame", Mappings: []mdl.Mapping{
		mdl.Place(doc.Measurements[0], mdl.Unsigned, 0, 32),
		mdl.Place(doc.Measurements[1], mdl.TwosComplement, 4, 16),
		mdl.Place(doc.Measurements[2], mdl.Unsigned, 6, 16),
	}}}
	doc.Messages = []*mdl.Message{{
		ID: 100, Name: "Wing", Address: netip.MustParseAddr("239.46.26.1"), Port: port, MaxLatency: 100 * time.Millisecond, Packages: doc.Packages,
	}}
	return doc
}

func tmnsDemoFrame(i uint32) []byte {
	swing := math.Sin(float64(i) / tmnsDemoRate)
	b := binary.BigEndian.AppendUint16(binary.BigEndian.AppendUint32(nil, i), uint16(int16(900*swing)))
	return binary.BigEndian.AppendUint16(b, uint16(2400+30*swing))
}

// tmnsDemo has an acquisition unit send to a group, and a recorder serve what it hears.
func tmnsDemo(s *stage) (func(context.Context) error, error) {
	port, err := launch.FreePort()
	if err != nil {
		return nil, err
	}
	file, tables := filepath.Join(s.dir, "wing.xml"), fmt.Sprintf(tmnsDemoTables, launch.Loopback())
	if err := os.WriteFile(file, tmnsDemoMDL(port).Append(nil, "Wing"), 0o600); err != nil {
		return nil, err
	}
	recorder, err := s.start("recorder", tables+fmt.Sprintf("record = true\nrecord_size = \"64MiB\"\nrtsp = \"127.0.0.1:%d\"\n", port))
	if err != nil {
		return nil, err
	}
	unit, err := s.start("wing", tables)
	if err != nil {
		return nil, err
	}
	uri := rtsp.URI{Host: "127.0.0.1", Port: port}
	fmt.Fprintf(s.out, "TmNS: wing sends %d packages a second, and recorder serves them on %s:%d. Try:\n", tmnsDemoRate, uri.Host, port)
	s.suggest(nil, "tmns mdl --fields "+file)
	s.suggest(recorder, "tmns listen --mdl "+file)
	s.suggest(nil, fmt.Sprintf("tmns get %s:%d --from end-5s --mdl %s -o wing.csv", uri.Host, port, file))
	return func(ctx context.Context) error {
		var live uint32
		err := service.Together(ctx,
			func(ctx context.Context) error { return tmnsDemoPush(ctx, unit) },
			func(ctx context.Context) (err error) {
				if live, err = tmnsDemoRead(ctx, uri, rtsp.Open, s.out); ctx.Err() != nil {
					return nil
				}
				return err
			})
		if err == nil {
			err = tmnsDemoReplay(s, uri, live)
		}
		if err != nil {
			return fmt.Errorf("TmNS: %w", err)
		}
		return nil
	}, nil
}

func tmnsDemoPush(ctx context.Context, unit *launch.Node) error {
	for i, tick := uint32(0), time.Tick(time.Second/tmnsDemoRate); ; i++ {
		params := tmnssvc.PushParams{MDID: 100, Simulated: true, Packages: []tmnssvc.PushPackage{{PDID: 10, Data: fmt.Sprintf("%x", tmnsDemoFrame(i))}}}
		if _, err := control.Call[tmnssvc.PushResult](ctx, unit.Client, "tmns.push", params); ctx.Err() != nil {
			return nil
		} else if err != nil {
			return err
		}
		<-tick
	}
}

// tmnsDemoRead fetches from the start, holds each frame against what was pushed,
// and prints one a second. It returns how many it read.
func tmnsDemoRead(ctx context.Context, uri rtsp.URI, until rtsp.Anchor, out io.Writer) (frames uint32, err error) {
	span := rtsp.Range{From: rtsp.Bound{Anchor: rtsp.Start}, Until: rtsp.Bound{Anchor: until}}
	session, _, err := tmnsPlay(ctx, rcsink.Config{URI: uri}, span, rtsp.Rate{})
	if err != nil {
		return 0, err
	}
	defer session.Close()
	defer context.AfterFunc(ctx, func() { session.Close() })()
	for next := uint32(0); ; {
		m, err := session.Next()
		if err != nil {
			return frames, err
		}
		packages := m.Packages()
		for p := (tmns.Package{}); packages.Next(&p); frames, next = frames+1, next+1 {
			if frames == 0 && len(p.Data) >= 4 {
				next = binary.BigEndian.Uint32(p.Data) // after many hours, the first are gone
			}
			if want := tmnsDemoFrame(next); string(p.Data) != string(want) {
				return frames, fmt.Errorf("the recorder sent frame %x where %x was due", p.Data, want)
			}
			if next%tmnsDemoRate == 0 {
				fmt.Fprintf(out, "recorder %s  frame %d  strain %d  rotor %d rpm\n", m.Time.UTC().Format(time.TimeOnly),
					next, int16(binary.BigEndian.Uint16(p.Data[4:])), binary.BigEndian.Uint16(p.Data[6:]))
			}
		}
	}
}

// tmnsDemoReplay asks for the recording again, by measurement.
func tmnsDemoReplay(s *stage, uri rtsp.URI, live uint32) (err error) {
	if live == 0 {
		return errors.New("the recorder passed on no frame")
	}
	if uri.List, err = rtsp.ParseList("&100@10#1-3>200<10"); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(context.Background(), callTimeout)
	defer cancel()
	replayed, err := tmnsDemoRead(ctx, uri, rtsp.End, io.Discard)
	if err != io.EOF {
		return err
	}
	fmt.Fprintf(s.out, "TmNS: %d frames came live and %d from the recording, in order and unchanged.\n", live, replayed)
	return nil
}
