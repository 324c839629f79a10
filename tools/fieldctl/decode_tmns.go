package main

import (
	"errors"
	"fmt"

	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/tools/internal/capture"
	"github.com/fieldgate/fieldgate/tools/internal/telemetry"
)

func init() {
	decoders["tmns"] = func(a *app, c *decodeCmd) (decoder, error) {
		var options telemetry.Options
		if c.Config != "" {
			file, err := config.Load(c.Config)
			if err == nil {
				options.MDL, err = tmnsReadMDL(file.Root().Table("tmns").Path("mdl", ""))
			}
			if err != nil {
				return nil, err
			}
		}
		w, err := telemetry.NewWriter(a.out, map[bool]string{true: "json", false: "text"}[a.JSON], options)
		return tmnsDecoder{w}, err
	}
}

type tmnsDecoder struct{ out telemetry.Writer }

// datagram reads every message, since a raw file may hold several end to end.
func (d tmnsDecoder) datagram(in capture.Datagram) (err error) {
	r := telemetry.Record{Packet: in.Packet, Captured: in.Time, From: in.From, To: in.To}
	for rest, first := in.Payload, true; first || len(rest) > 0; rest, first = rest[r.Len():], false {
		if bad := r.Decode(rest); bad != nil {
			err = errors.Join(err, fmt.Errorf("%w (at byte %d of %d)", bad, len(in.Payload)-len(rest), len(in.Payload)))
			break
		}
		err = errors.Join(err, d.out.Write(r))
	}
	return errors.Join(err, d.out.Flush())
}

func (d tmnsDecoder) finish() error {
	if n := telemetry.Incomplete(d.out); n > 0 {
		return fmt.Errorf("%d fragmented messages lack a piece", n)
	}
	return nil
}
