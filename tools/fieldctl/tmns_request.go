package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/service/tmns/rcsink"
	"github.com/fieldgate/fieldgate/stack/rtsp"
	"github.com/fieldgate/fieldgate/stack/tmns"
)

// request turns the flags of "tmns get" into what is asked of the source.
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
	if c.ControlDSCP > 63 {
		return cfg, rate, errors.New("--control-dscp must be from 0 to 63")
	}
	return cfg, rate, tmnsDetail(rate.AddTo(new(rtsp.Header)))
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
