package main

import (
	"errors"
	"fmt"
	"net/netip"
	"time"

	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/service/jdss"
	"github.com/fieldgate/fieldgate/stack/exi"
	gateway "github.com/fieldgate/fieldgate/stack/jdss"
	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/jdssexi"
	"github.com/fieldgate/fieldgate/stack/jdssiem"
	"github.com/fieldgate/fieldgate/stack/nffi"
	"github.com/fieldgate/fieldgate/stack/textenc"
	"github.com/fieldgate/fieldgate/tools/internal/capture"
	"github.com/fieldgate/fieldgate/tools/internal/display"
)

func init() { decoders["nffi"] = newNFFIDecoder }

type nffiDecoder struct {
	*app
	wire        gateway.Wire
	groups      map[netip.AddrPort]*gateway.Decoder // the stacks of a gateway may number their messages apart
	first, last time.Time
}

func newNFFIDecoder(a *app, c *decodeCmd) (decoder, error) {
	file, err := config.Parse("", nil)
	if c.Config != "" {
		file, err = loadChecked(c.Config)
	}
	if err != nil {
		return nil, err
	}
	settings, _ := jdss.ReadGateway(file.Root())
	if len(c.Schema) > 0 {
		g, err := loadGrammar(c.Schema)
		if err != nil {
			return nil, err
		}
		settings.EXI = map[nffi.Type]*exi.Grammar{nffi.TypeJDSS11: g, nffi.TypeJDSS12: g}
	}
	return &nffiDecoder{app: a, wire: settings.Wire, groups: map[netip.AddrPort]*gateway.Decoder{}}, nil
}

type nffiRecord struct {
	Packet      int          `json:"packet,omitempty"`
	Time        time.Time    `json:"time,omitzero"`
	MessageType nffi.Type    `json:"message_type"`
	Source      nffi.Address `json:"source"`
	Destination nffi.Address `json:"destination"`
	Timestamp   uint32       `json:"timestamp"`
	Identifier  uint8        `json:"identifier"`
	Encoding    string       `json:"encoding"`
	Length      uint16       `json:"length"`

	Kind string `json:"kind"`
	jdssiem.Gateway
	Target   jdssiem.Gateway   `json:"target,omitzero"`
	Sets     []jdssiem.SetInfo `json:"sync_sets,omitempty"`
	Requests []jdssiem.Request `json:"requests,omitempty"`
	Payloads []nffiPayload     `json:"payloads,omitempty"`
	XML      string            `json:"xml"`
}

type nffiPayload struct {
	Type      jdssdm.Kind `json:"type"`
	MessageID string      `json:"message_id"`
}

func (n *nffiDecoder) datagram(d capture.Datagram) error {
	if n.last = d.Time; n.first.IsZero() {
		n.first = d.Time
	}
	if n.groups[d.To] == nil {
		n.groups[d.To] = gateway.NewDecoder(n.wire)
	}
	decoded, err := n.groups[d.To].Decode(d.Time.Sub(n.first), d.Payload)
	if errors.Is(err, jdssexi.ErrMismatch) {
		return fmt.Errorf("%w: name its XSD files with --schema", err)
	} else if decoded == nil {
		return err
	}
	h, m := decoded.Header, &decoded.Message
	xml, err := textenc.DecodeXML(decoded.XML)
	r := nffiRecord{
		Packet: d.Packet, Time: d.Time, MessageType: h.Type, Source: h.Source, Destination: h.Destination,
		Timestamp: h.Timestamp, Identifier: h.ID, Encoding: h.Encoding.String(), Length: h.Length,
		Kind: m.Kind.String(), Gateway: m.Source, Target: m.Target, Sets: m.Sets, Requests: m.Requests, XML: string(xml),
	}
	for _, payload := range m.Payloads {
		if parsed, bad := jdssdm.Parse(payload); bad != nil {
			err = errors.Join(err, fmt.Errorf("payload: %w", bad))
		} else {
			r.Payloads = append(r.Payloads, nffiPayload{parsed.Kind, parsed.ID})
		}
	}
	if n.JSON {
		return errors.Join(err, printJSON(n.app, r))
	}
	return errors.Join(err, n.print(&r))
}

func (n *nffiDecoder) print(r *nffiRecord) error {
	head := fmt.Sprintf("%s from %v, gateway %s session %d: message %d, %d bytes of %s", r.Kind, r.Source, r.ID, r.Session, r.Identifier, r.Length, r.Encoding)
	if r.Packet > 0 {
		head = fmt.Sprintf("packet %d at %s: %s", r.Packet, r.Time.Format("15:04:05.000Z"), head)
	}
	_, err := fmt.Fprintf(n.out, "%s\n%s\n\n", display.Text(head), display.Lines(r.XML))
	return err
}

func (n *nffiDecoder) finish() error {
	var incomplete uint64
	for _, d := range n.groups {
		incomplete += d.Incomplete(n.last.Sub(n.first))
	}
	if incomplete > 0 {
		return fmt.Errorf("%d messages are incomplete: some of their segments are not in the file", incomplete)
	}
	return nil
}
