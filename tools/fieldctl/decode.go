package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/fieldgate/fieldgate/tools/internal/capture"
	"github.com/fieldgate/fieldgate/tools/internal/display"
)

func init() {
	register("decode", "Decode one raw datagram, or a pcap or pcapng capture.", &decodeCmd{})
}

// A decoder prints the records of one protocol: with --json, one line each.
type decoder interface {
	// datagram prints what d completes. Its error is reported, and decoding goes on.
	datagram(d capture.Datagram) error
	// finish reports what was left incomplete.
	finish() error
}

// decoders holds the formats of --as. Each decode_NAME.go adds its own.
var decoders = map[string]func(*app, *decodeCmd) (decoder, error){}

type decodeCmd struct {
	As     string   `required:"" help:"The protocol: ${formats}." placeholder:"FORMAT"`
	Port   uint16   `help:"In a capture, take only datagrams from or to this UDP port."`
	Config string   `help:"Take the protocol's settings from this node config." placeholder:"FILE"`
	Schema []string `help:"For nffi: an XSD file of the net's EXI grammar; repeat for more. Default: the config's, or the built-in schema." placeholder:"XSD" sep:"none"`
	File   string   `arg:"" help:"The file, or - for standard input."`
}

func (c *decodeCmd) Run(a *app) error {
	start, err := choose("--as", c.As, decoders)
	if err != nil {
		return err
	}
	if len(c.Schema) > 0 && !strings.EqualFold(c.As, "nffi") {
		return usageError{errors.New("--schema is for --as nffi")}
	}
	dec, err := start(a, c)
	if err != nil {
		return err
	}
	in, err := a.open(c.File)
	if err != nil {
		return err
	}
	defer in.Close()

	var outcome error
	report := func(packet int, err error) {
		if err == nil {
			return
		}
		where := c.File
		if packet > 0 {
			where += fmt.Sprintf(": packet %d", packet)
		}
		fmt.Fprintln(a.log, display.Lines(where+": "+err.Error()))
		outcome = errReported
	}
	taken := 0
	for d, err := range capture.Datagrams(in) {
		if a.ctx.Err() != nil {
			return outcome
		}
		if c.Port != 0 && d.To.IsValid() && d.To.Port() != c.Port && d.From.Port() != c.Port {
			continue
		}
		if taken++; err == nil {
			err = dec.datagram(d)
		}
		report(d.Packet, err)
	}
	if taken == 0 {
		return fmt.Errorf("%s: no UDP datagram to decode", c.File)
	}
	report(0, dec.finish())
	return outcome
}
