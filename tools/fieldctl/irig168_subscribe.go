package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os/signal"
	"strings"
	"syscall"
	"time"

	irigsvc "github.com/fieldgate/fieldgate/firmware/service/irig168"
	"github.com/fieldgate/fieldgate/stack/irig168"
	"github.com/fieldgate/fieldgate/stack/pvl"
	"github.com/fieldgate/fieldgate/tools/internal/trackmap"
)

type irigSubscribeCmd struct {
	Host    string     `arg:"" help:"The server, as HOST or HOST:PORT. The default port is 16898."`
	User    string     `required:"" help:"The UserID."`
	Mission string     `required:"" help:"The MissionID."`
	Type    string     `default:"tspi" help:"test-pattern, tspi, rajpo, telemetry or voice."`
	Format  string     `help:"For TSPI: 3dof-low, 3dof-high (the default), 6dof-low or 6dof-high. Otherwise a number; default 1."`
	Track   string     `help:"The TrackID, for a mission with many tracks."`
	Param   []string   `sep:"none" help:"A further text parameter for the Subscribe. May be repeated." placeholder:"NAME=VALUE"`
	Secret  irigSecret `embed:""`

	CSV     bool   `name:"csv" help:"Print CSV. A node can replay that of TSPI as a track file."`
	KML     string `name:"kml" help:"Also keep the track in this KML file." placeholder:"FILE"`
	GeoJSON string `name:"geojson" help:"Also keep the track in this GeoJSON file." placeholder:"FILE"`

	Count  uint          `short:"n" help:"Terminate after this many data PDUs." placeholder:"N"`
	For    time.Duration `help:"Terminate after this long."`
	GiveUp uint8         `default:"4" help:"Terminate when T4 has expired this many times in a row; 0 for never."`

	T1 time.Duration `name:"t1" group:"Timers" help:"Wait for a response. Default: 1s."`
	T2 time.Duration `name:"t2" group:"Timers" help:"The server's wait before data. Default: (R1+1)*T1."`
	T3 time.Duration `name:"t3" group:"Timers" help:"The server's keep-alive interval. Default: 5s."`
	T4 time.Duration `name:"t4" group:"Timers" help:"Silence worth reporting. Default: 1.5*T3."`
	R1 uint8         `name:"r1" group:"Timers" default:"4" help:"Retransmissions."`
}

func (c *irigSubscribeCmd) Run(a *app) error {
	s, err := c.subscriber(a)
	if err != nil {
		return usageError{err}
	}
	if s.Config.Authentication, err = c.Secret.read(a); err != nil {
		return err
	}
	ctx, stop := context.WithCancel(a.ctx)
	defer stop()
	if c.For > 0 {
		defer time.AfterFunc(c.For, stop).Stop()
	}
	signal.Ignore(syscall.SIGPIPE) // when the reader of a pipe leaves, the session still ends in good order

	p := &irigPrinter{app: a, config: &s.Config, csv: c.CSV, limit: c.Count, stop: stop}
	err = c.openMaps(p)
	var outcome irigsvc.Outcome
	if err == nil {
		s.Config.Notify = p.event
		outcome, err = s.Run(ctx)
	}
	if err == nil {
		err = p.finish(&outcome)
	}
	for _, m := range p.maps {
		err = errors.Join(err, m.Close())
	}
	return err
}

func (c *irigSubscribeCmd) subscriber(a *app) (s irigsvc.Subscriber, err error) {
	cfg := &s.Config
	cfg.User, cfg.Mission, cfg.Track, cfg.MaxSilences = c.User, c.Mission, c.Track, int(c.GiveUp)
	cfg.Timers = irig168.Timers{T1: c.T1, T2: c.T2, T3: c.T3, T4: c.T4, R1: cmp.Or(int(c.R1), irig168.NoRetries)}.WithDefaults()
	if s.Server, err = irigsvc.ServerAddress(c.Host); err != nil {
		return s, err
	}
	if cfg.DataType, err = irig168.ParseDataType(c.Type); err != nil {
		return s, err
	}
	if cfg.Format = irigsvc.DefaultFormat(cfg.DataType); c.Format != "" {
		if cfg.Format, err = cfg.DataType.ParseFormat(c.Format); err != nil {
			return s, err
		}
	}
	for _, param := range c.Param {
		name, value, ok := strings.Cut(param, "=")
		if !ok {
			return s, fmt.Errorf("--param %q: write NAME=VALUE", param)
		}
		cfg.Parameters = append(cfg.Parameters, pvl.Statement{Name: name, Value: pvl.NewString(value)})
	}
	switch {
	case c.CSV && a.JSON:
		return s, errors.New("use --csv or --json, not both")
	case c.KML+c.GeoJSON != "" && cfg.DataType != irig168.DataTSPI:
		return s, errors.New("--kml and --geojson need --type tspi")
	case c.KML != "" && c.KML == c.GeoJSON:
		return s, errors.New("--kml and --geojson need a file each")
	}
	_, err = irig168.NewClient(*cfg) // refuses text that PVL cannot carry
	return s, err
}

func (c *irigSubscribeCmd) openMaps(p *irigPrinter) error {
	for format, path := range map[trackmap.Format]string{trackmap.KML: c.KML, trackmap.GeoJSON: c.GeoJSON} {
		if path == "" {
			continue
		}
		m, err := trackmap.Create(path, format, strings.TrimSpace(c.Mission+" "+c.Track))
		if err != nil {
			return err
		}
		p.maps = append(p.maps, m)
	}
	return nil
}
