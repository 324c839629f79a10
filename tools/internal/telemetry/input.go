// Package telemetry is the laptop's side of TmNS: it reads and writes messages
// in the files that people keep, and reads times as people type them.
package telemetry

import (
	"bufio"
	"fmt"
	"io"
	"iter"
	"net/netip"
	"os"
	"slices"
	"time"

	tmnssvc "github.com/fieldgate/fieldgate/firmware/service/tmns"
	"github.com/fieldgate/fieldgate/firmware/service/tmns/rcsink"
	"github.com/fieldgate/fieldgate/stack/tmns"
	"github.com/fieldgate/fieldgate/tools/internal/capture"
)

// A Record is a message or fragment. One from a capture also has its packet's details.
type Record struct {
	tmns.Message
	Packet   int
	Captured time.Time
	From, To netip.AddrPort
}

// A Foreign is a packet of a capture that is not a TmNS message. Reading goes on after it.
type Foreign struct {
	Packet int
	Err    error
}

func (f *Foreign) Error() string { return fmt.Sprintf("packet %d: %v", f.Packet, f.Err) }

// Read yields what is in a pcap or pcapng capture, a file of messages end to
// end, or a recorder's folder. Each record is valid until the next.
func Read(path string) iter.Seq2[Record, error] {
	return func(yield func(Record, error) bool) {
		if info, err := os.Stat(path); err == nil && info.IsDir() {
			readFolder(path, yield)
			return
		}
		f, err := os.Open(path)
		if err != nil {
			yield(Record{}, err)
			return
		}
		defer f.Close()
		in := bufio.NewReaderSize(f, 1<<16)
		switch head, _ := in.Peek(1); {
		case len(head) == 0:
			yield(Record{}, fmt.Errorf("%s is empty", path))
		case head[0]>>4 == 1: // no capture starts like a message
			readMessages(path, in, yield)
		default:
			readCapture(path, in, yield)
		}
	}
}

func readFolder(dir string, yield func(Record, error) bool) {
	for m, err := range tmnssvc.ReadRecording(dir) {
		var r Record
		if err == nil {
			r.Message = *m
		}
		if !yield(r, err) {
			return
		}
	}
}

func readMessages(path string, in *bufio.Reader, yield func(Record, error) bool) {
	var buf []byte
	for offset := int64(0); ; offset += int64(len(buf)) {
		header, err := in.Peek(tmns.HeaderSize)
		if len(header) == 0 && err == io.EOF {
			return
		}
		var r Record
		n, err := tmns.Length(header)
		if err == nil && n > rcsink.MaxMessage {
			err = tmns.ErrTooLarge
		}
		if err == nil {
			buf = slices.Grow(buf[:0], n)[:n]
			n, _ = io.ReadFull(in, buf) // Decode reports what is missing
			err = r.Decode(buf[:n])
		}
		if err != nil {
			yield(r, fmt.Errorf("%s: at byte %d: %w", path, offset, err))
			return
		}
		if !yield(r, nil) {
			return
		}
	}
}

func readCapture(path string, in io.Reader, yield func(Record, error) bool) {
	for d, err := range capture.Datagrams(in) {
		r := Record{Packet: d.Packet, Captured: d.Time, From: d.From, To: d.To}
		switch {
		case d.Packet == 0 && err == nil:
			err = fmt.Errorf("%s is not a pcap or pcapng capture, or a file of TmNS messages", path)
		case d.Packet == 0:
			err = fmt.Errorf("%s: %w", path, err)
		default:
			if err == nil {
				err = r.Decode(d.Payload)
			}
			if err != nil {
				err = &Foreign{d.Packet, err}
			}
		}
		if !yield(r, err) {
			return
		}
	}
}
