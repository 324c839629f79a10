package telemetry

import (
	"bufio"
	"cmp"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"time"

	"github.com/fieldgate/fieldgate/stack/mdl"
	"github.com/fieldgate/fieldgate/stack/tmns"
)

// utcLayout keeps every nanosecond, so that times line up and sort.
const utcLayout = "2006-01-02T15:04:05.000000000Z"

// A line is a message as JSON.
type line struct {
	Packet      int           `json:"packet,omitempty"`
	Captured    time.Time     `json:"captured,omitzero"`
	From        string        `json:"from,omitempty"`
	To          string        `json:"to,omitempty"`
	MDID        uint32        `json:"mdid"`
	Sequence    uint32        `json:"sequence"`
	Flags       uint16        `json:"flags"`
	FlagNames   string        `json:"flag_names"`
	Length      int           `json:"length"`
	Seconds     uint32        `json:"seconds"`
	Nanoseconds uint32        `json:"nanoseconds"`
	UTC         string        `json:"utc"`
	Options     []optionLine  `json:"options,omitempty"`
	Packages    []packageLine `json:"packages"`
	// Payload is there when packages are not: in a fragment, or with custom headers.
	Payload string `json:"payload,omitempty"`
}

type optionLine struct {
	Kind uint8  `json:"kind"`
	Data string `json:"data,omitempty"`
}

type packageLine struct {
	PDID      uint32 `json:"pdid"`
	Length    int    `json:"length"`
	Status    uint8  `json:"status"`
	TimeDelta uint32 `json:"time_delta"`
	Data      string `json:"data"`
}

// A lineWriter describes each message. A fragment that completes a message
// lists that message's packages.
type lineWriter struct {
	out    *bufio.Writer
	doc    *mdl.Document
	json   bool
	joiner tmns.Reassembler
}

func (w *lineWriter) Write(r Record) (err error) {
	l := line{
		Packet: r.Packet, Captured: r.Captured, MDID: r.MDID, Sequence: r.Sequence, Flags: uint16(r.Flags), FlagNames: r.Flags.String(),
		Length: r.Len(), Seconds: r.Time.Seconds(), Nanoseconds: r.Time.Nanoseconds(), UTC: r.Time.UTC().Format(utcLayout),
		Packages: []packageLine{},
	}
	if r.To.IsValid() {
		l.From, l.To = r.From.String(), r.To.String()
	}
	options := r.OptionReader()
	for o := (tmns.Option{}); options.Next(&o); {
		l.Options = append(l.Options, optionLine{o.Kind, hex.EncodeToString(o.Data)})
	}
	var unread error
	if whole := w.joiner.Add(&r.Message); whole != nil {
		unread = l.addPackages(whole, definition(w.doc, r.MDID))
	}
	if unread != nil || r.Flags.Fragment() != 0 {
		l.Payload = hex.EncodeToString(r.Payload)
	}
	if w.json {
		err = json.NewEncoder(w.out).Encode(l)
	} else {
		err = l.print(w.out)
	}
	if unread == tmns.ErrCustomHeaders {
		unread = nil // legal, and shown as Payload
	}
	if fault := cmp.Or(unread, options.Err()); err == nil && fault != nil {
		return &Partial{r.MDID, r.Sequence, fault}
	}
	return err
}

func (l *line) addPackages(m *tmns.Message, def *mdl.Message) error {
	packages := def.Split(m)
	for p := (tmns.Package{}); packages.Next(&p); {
		length := p.Len()
		if m.Flags&tmns.FlagStandardHeaders == 0 {
			length = len(p.Data)
		}
		l.Packages = append(l.Packages, packageLine{p.PDID, length, p.Status, p.TimeDelta, hex.EncodeToString(p.Data)})
	}
	return packages.Err()
}

func (l *line) print(w *bufio.Writer) error {
	const shown = 32 // hex digits
	_, err := fmt.Fprintf(w, "%s  MDID %d (0x%08x)  sequence %d  %d bytes  %s\n", l.UTC, l.MDID, l.MDID, l.Sequence, l.Length, l.FlagNames)
	for _, p := range l.Packages {
		if len(p.Data) > shown {
			p.Data = p.Data[:shown] + "..."
		}
		fmt.Fprintf(w, "  PDID %d (0x%08x)  +%d ns  %d bytes  status 0x%02x  %s\n", p.PDID, p.PDID, p.TimeDelta, p.Length, p.Status, p.Data)
	}
	return err
}

func (w *lineWriter) Flush() error { return w.out.Flush() }

// Incomplete returns how many fragmented messages a writer could not put together.
func Incomplete(w Writer) uint64 {
	var joiner *tmns.Reassembler
	switch w := w.(type) {
	case *lineWriter:
		joiner = &w.joiner
	case *csvWriter:
		joiner = &w.joiner
	default:
		return 0 // it keeps fragments as they are
	}
	return joiner.Abandoned + uint64(joiner.Pending())
}
