package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
	"golang.org/x/term"

	"github.com/fieldgate/fieldgate/drivers/tap"
	"github.com/fieldgate/fieldgate/firmware/capture"
	"github.com/fieldgate/fieldgate/tools/internal/display"
)

func init() {
	register("capture", "Save a node's packets as pcapng, for Wireshark or decode.", &captureCmd{})
}

type captureCmd struct {
	Output    string        `short:"o" help:"The file. Default: standard output." default:"-" placeholder:"FILE"`
	Interface string        `short:"i" help:"The node's interface. Default: the radio's."`
	Port      uint16        `help:"Keep only this UDP or TCP port."`
	Snap      uint16        `help:"Keep only this many bytes of each packet, to spare a slow control link." placeholder:"BYTES"`
	Count     int           `short:"n" help:"End after N packets." placeholder:"N"`
	For       time.Duration `help:"End after this long. Default: until Ctrl-C."`
}

func (c *captureCmd) Run(a *app) (err error) {
	if c.Output == "-" && term.IsTerminal(int(os.Stdout.Fd())) {
		return usageError{errors.New("pcapng is not for a terminal: give -o FILE, or pipe it into `wireshark -k -i -`")}
	}
	if c.For > 0 {
		var cancel context.CancelFunc
		a.ctx, cancel = context.WithTimeout(a.ctx, c.For)
		defer cancel()
	}
	w := &packetWriter{out: a.out, path: c.Output, name: c.Interface}
	ready := func() { fmt.Fprintln(a.log, "capturing") }
	err = watch(a, "capture", capture.Params{Interface: c.Interface, Port: c.Port, Snap: c.Snap}, ready, func(p tap.Packet) error {
		if err := w.write(p); err != nil || w.packets != c.Count {
			return err
		}
		return errEnough
	})
	if w.file != nil {
		err = errors.Join(err, w.file.Close())
	}
	if w.packets > 0 || err == nil {
		fmt.Fprintf(a.log, "%s saved\n", display.Count(w.packets, "packet"))
	}
	if w.dropped > 0 {
		fmt.Fprintf(a.log, "%d more came faster than the control link carries them: use --port or --snap\n", w.dropped)
	}
	return err
}

// A packetWriter begins at the first packet, which tells the link type. A
// capture that fails or stays empty thus replaces no earlier file.
type packetWriter struct {
	out        io.Writer
	path, name string
	file       *os.File
	pcapng     *pcapgo.NgWriter
	packets    int
	dropped    uint32
}

func (w *packetWriter) begin(first tap.Packet) (err error) {
	if w.path != "-" {
		if w.file, err = os.OpenFile(w.path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600); err != nil {
			return err
		}
		w.out = w.file
	}
	link := pcapgo.NgInterface{Name: w.name, LinkType: layers.LinkTypeRaw, TimestampResolution: 9}
	if first.Ethernet {
		link.LinkType = layers.LinkTypeEthernet
	}
	w.pcapng, err = pcapgo.NewNgWriterInterface(w.out, link, pcapgo.NgWriterOptions{SectionInfo: pcapgo.NgSectionInfo{Application: "fieldctl"}})
	return err
}

// write flushes each packet, for a reader at the other end of a pipe.
func (w *packetWriter) write(p tap.Packet) error {
	if w.pcapng == nil {
		if err := w.begin(p); err != nil {
			return err
		}
	}
	flags := pcapgo.NgEpbFlags{Direction: pcapgo.NgEpbFlagDirectionInbound}
	if p.Outgoing {
		flags.Direction = pcapgo.NgEpbFlagDirectionOutbound
	}
	info := gopacket.CaptureInfo{Timestamp: p.Time, CaptureLength: len(p.Data), Length: p.Length}
	if err := w.pcapng.WritePacketWithOptions(info, p.Data, pcapgo.NgPacketOptions{Flags: &flags}); err != nil {
		return err
	}
	w.packets, w.dropped = w.packets+1, p.Dropped
	return w.pcapng.Flush()
}
