package main

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/fieldgate/fieldgate/firmware/control"
	irigsvc "github.com/fieldgate/fieldgate/firmware/service/irig168"
	"github.com/fieldgate/fieldgate/firmware/service/irig168/trackfile"
	"github.com/fieldgate/fieldgate/stack/geo"
	"github.com/fieldgate/fieldgate/stack/irig168"
	"github.com/fieldgate/fieldgate/tools/internal/display"
)

type irigPushCmd struct {
	Mission string `arg:"" help:"The mission's ID."`
	File    string `arg:"" optional:"" help:"A track file, to replay in real time. Default: samples from standard input, one JSON object a line."`
	Track   string `help:"The track, for a mission with many, unless the file names its own."`
	Data    string `help:"Send the whole file as one payload of this type: telemetry, rajpo or voice." placeholder:"TYPE"`
}

func (c *irigPushCmd) Run(a *app) error {
	switch c.File = cmp.Or(c.File, "-"); {
	case c.Data != "":
		return c.pushPayload(a)
	case c.File == "-":
		if _, err := a.node(); err != nil {
			return err
		}
		done := make(chan error, 1)
		go func() { done <- c.pushLines(a) }()
		select {
		case err := <-done:
			return err
		case <-a.ctx.Done(): // which cannot interrupt a read
			return nil
		}
	}
	return c.replay(a)
}

func (c *irigPushCmd) push(a *app, p irigsvc.PushParams) error {
	p.Mission, p.Track = c.Mission, cmp.Or(p.Track, c.Track)
	_, err := call[control.None](a, "irig168.push", p)
	return err
}

func (c *irigPushCmd) pushPayload(a *app) error {
	f, err := a.open(c.File)
	if err != nil {
		return err
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, irig168.MaxPayload+1))
	if err != nil {
		return err
	}
	if len(data) == 0 || len(data) > irig168.MaxPayload {
		return fmt.Errorf("%s: a payload is 1 to %d bytes", c.File, irig168.MaxPayload)
	}
	return c.push(a, irigsvc.PushParams{Type: c.Data, Data: data})
}

// pushLines reports a line that is refused, and goes on: a live feed outlasts one bad sample.
func (c *irigPushCmd) pushLines(a *app) (outcome error) {
	lines := bufio.NewScanner(a.in)
	for n := 1; lines.Scan() && a.ctx.Err() == nil; n++ {
		line := bytes.TrimSpace(bytes.TrimPrefix(lines.Bytes(), []byte("\ufeff")))
		if len(line) == 0 {
			continue
		}
		var sample struct {
			irigsvc.Fix
			Track string `json:"track"`
		}
		dec := json.NewDecoder(bytes.NewReader(line))
		dec.DisallowUnknownFields()
		err := dec.Decode(&sample)
		if err == nil && dec.More() {
			err = errors.New("more than one JSON value")
		} else if err == nil {
			err = c.push(a, irigsvc.PushParams{Track: sample.Track, Sample: &sample.Fix})
			if _, answered := errors.AsType[*control.Error](err); err != nil && !answered {
				return err
			}
		}
		if err != nil {
			fmt.Fprintln(a.log, display.Text(fmt.Sprintf("line %d: %v", n, err)))
			outcome = errReported
		}
	}
	return cmp.Or(lines.Err(), outcome)
}

// replay leaves the stamping to the node, whose clock need not agree with this machine's.
func (c *irigPushCmd) replay(a *app) error {
	frame, err := c.frame(a)
	if err != nil {
		return err
	}
	file, err := trackfile.Load(c.File, frame)
	if err != nil {
		return err
	}
	start := time.Now()
	for _, p := range file.Points {
		select {
		case <-time.After(time.Until(start.Add(p.At))):
		case <-a.ctx.Done():
			return nil
		}
		fix := irigsvc.Fix{X: &p.Position.X, Y: &p.Position.Y, Z: &p.Position.Z,
			VX: p.Velocity.X, VY: p.Velocity.Y, VZ: p.Velocity.Z, Mode: p.Mode.String(), Quality: &p.Quality}
		if err := c.push(a, irigsvc.PushParams{Track: file.Tracks[p.Track], Sample: &fix}); err != nil && a.ctx.Err() == nil {
			return err
		}
	}
	return nil
}

func (c *irigPushCmd) frame(a *app) (geo.Frame, error) {
	st, err := call[irigsvc.Status](a, "irig168.status", control.None{})
	for _, m := range st.Missions {
		if o, e := m.Origin, m.Orientation; m.ID == c.Mission && len(o) == 3 && len(e) == 3 {
			return geo.NewFrame(geo.Vector{X: o[0], Y: o[1], Z: o[2]}, geo.Euler{Phi: e[0], Theta: e[1], Psi: e[2]}), nil
		}
	}
	return geo.Frame{}, cmp.Or(err, fmt.Errorf("the node has no TSPI mission %q", c.Mission))
}
