package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net/netip"
	"time"

	"github.com/fieldgate/fieldgate/firmware/control"
	irigsvc "github.com/fieldgate/fieldgate/firmware/service/irig168"
	"github.com/fieldgate/fieldgate/stack/irig168"
	"github.com/fieldgate/fieldgate/stack/pvl"
	"github.com/fieldgate/fieldgate/tools/internal/capture"
	"github.com/fieldgate/fieldgate/tools/internal/display"
)

func init() {
	decoders["irig168"] = func(a *app, _ *decodeCmd) (decoder, error) {
		return &irigDecoder{app: a, asked: map[irigFlow]irigSession{}, sessions: map[irigFlow]*irigSession{}}, nil
	}
}

// An irigDecoder follows each session's set-up, since only that says what its data means.
type irigDecoder struct {
	*app
	asked    map[irigFlow]irigSession // by client and server: the latest Subscribe
	sessions map[irigFlow]*irigSession
}

type irigFlow struct {
	client, server netip.AddrPort
	session        uint8
}

type irigSession struct {
	dataType irig168.DataType
	format   irig168.Format
	terms    irig168.Terms
	elapsed  time.Duration // the latest header's time, unwrapped
}

// An irigPDU is a decoded PDU, with the members that its type has.
type irigPDU struct {
	Packet         int       `json:"packet,omitempty"`
	Captured       time.Time `json:"captured,omitzero"`
	From           string    `json:"from,omitempty"`
	To             string    `json:"to,omitempty"`
	Type           string    `json:"type"`
	Size           int       `json:"size"`
	Sequence       uint8     `json:"sequence"`
	Classification string    `json:"classification"`
	Session        uint8     `json:"session"`
	TimeMS         uint32    `json:"time_ms"`

	DataType      string                     `json:"data_type,omitempty"`
	Format        string                     `json:"format,omitempty"`
	TimeSource    string                     `json:"time_source,omitempty"`
	Reference     string                     `json:"time_reference,omitempty"`
	TSPIReference string                     `json:"tspi_time_reference,omitempty"`
	Generated     string                     `json:"generated,omitempty"`
	Reason        string                     `json:"reason,omitempty"`
	Parameters    map[string]json.RawMessage `json:"parameters,omitempty"`
	Statistics    *irigsvc.Statistics        `json:"statistics,omitempty"`
	Sample        *irigsvc.Fix               `json:"sample,omitempty"`
	IfTSPI        *irigPoint                 `json:"if_tspi,omitempty"` // a reading of data whose session is unknown
	Text          string                     `json:"text,omitempty"`
	Data          []byte                     `json:"data,omitempty"`
}

func (d *irigDecoder) finish() error { return nil }

// datagram prints what it can of a PDU whose parameters or payload are bad, then reports them.
func (d *irigDecoder) datagram(in capture.Datagram) error {
	var p irig168.PDU
	if err := p.Decode(in.Payload); err != nil {
		return fmt.Errorf("%w (%d bytes)", err, len(in.Payload))
	}
	out := irigPDU{Packet: in.Packet, Captured: in.Time.UTC(), Type: p.Type.String(), Size: len(in.Payload),
		Sequence: p.Sequence, Classification: p.Classification.String(), Session: p.Session, TimeMS: uint32(p.Time)}
	if in.From.IsValid() {
		out.From, out.To = in.From.String(), in.To.String()
	}
	problem := out.describe(&p)
	switch p.Type {
	case irig168.TypeSubscribe:
		d.asked[irigFlow{client: in.From, server: in.To}] = irigSession{dataType: p.DataType, format: p.Format}
	case irig168.TypeAccept:
		problem = cmp.Or(problem, d.accept(in, &p))
	case irig168.TypeData:
		problem = out.describeData(&p, d.sessions[irigFlow{in.To, in.From, p.Session}])
	}
	if d.JSON {
		return cmp.Or(printJSON(d.app, out), problem)
	}
	defer fmt.Fprintln(d.out)
	return cmp.Or(display.Outline(d.out, control.JSON(out), "type"), problem)
}

func (d *irigDecoder) accept(in capture.Datagram, p *irig168.PDU) (err error) {
	flow := irigFlow{in.To, in.From, p.Session}
	delete(d.sessions, flow)
	s, asked := d.asked[irigFlow{client: in.To, server: in.From}]
	if !asked && p.TSPIReference != 0 {
		s.dataType = irig168.DataTSPI // the payload's size will tell the resolution
	}
	s.elapsed = time.Duration(p.Time) * time.Millisecond
	if s.terms, err = irig168.ReadTerms(p, s.dataType); err == nil {
		d.sessions[flow] = &s
	}
	return err
}

func (out *irigPDU) describe(p *irig168.PDU) error {
	switch p.Type {
	case irig168.TypeSubscribe:
		out.DataType, out.Format, out.TimeSource = p.DataType.String(), p.DataType.FormatName(p.Format), p.TimeSource.String()
	case irig168.TypeAccept:
		if out.Reference, out.TimeSource = p.Reference.String(), p.TimeSource.String(); p.TSPIReference != 0 {
			out.TSPIReference = p.TSPIReference.String()
		}
	case irig168.TypeReject:
		out.DataType, out.Format = p.DataType.String(), p.DataType.FormatName(p.Format)
		out.Reason, out.Generated = p.Reject.String(), p.Generated.String()
	default:
		out.describeControl(p)
		return nil
	}
	m, err := pvl.Parse(p.Data) // text that is not PVL stays unshown: it may hold a secret
	out.Parameters = irigParameters(m)
	return err
}

func (out *irigPDU) describeControl(p *irig168.PDU) {
	out.Data = p.Data
	switch p.Type {
	case irig168.TypeKeepAlive:
		out.Reason, out.Generated = p.NoData.String(), p.Generated.String()
	case irig168.TypeClientTerminate, irig168.TypeServerTerminate:
		out.Reason, out.Statistics = p.Terminate.String(), new(irigsvc.NewStatistics(p.Statistics))
	case irig168.TypeClientStatistics, irig168.TypeServerStatistics:
		out.Statistics = new(irigsvc.NewStatistics(p.Statistics))
		if m, err := pvl.Parse(p.Data); err == nil && len(m) > 0 {
			out.Parameters, out.Data = irigParameters(m), nil
		}
	}
}

// describeData reads a payload as its session says. s is nil if the set-up was not captured.
func (out *irigPDU) describeData(p *irig168.PDU, s *irigSession) error {
	bySize := map[int]irig168.Format{32: irig168.Format3DOFLow, 44: irig168.Format3DOFHigh}[len(p.Data)]
	var t irig168.TSPI
	switch {
	case string(p.Data) == irig168.FoxPattern, s != nil && s.dataType == irig168.DataTestPattern:
		out.Text, out.Data = string(p.Data), nil
	case s == nil:
		if t.Decode(p.Data, bySize) == nil && t.Position.Finite() && t.Velocity.Finite() {
			out.IfTSPI = new(newIrigPoint(float64(t.Time)/1e3, t.Position, t.Velocity, t.Mode, t.Quality))
		}
	case s.dataType == irig168.DataTSPI:
		if err := t.Decode(p.Data, cmp.Or(s.format, bySize)); err != nil {
			return err
		}
		s.elapsed = p.Time.Unwrap(s.elapsed)
		sample := s.terms.Sample(&t, s.elapsed)
		if !sample.Valid() {
			return irig168.ErrSampleValue
		}
		out.Sample, out.Data = new(irigsvc.NewFix(s.terms.Frame, sample)), t.Extra
	}
	return nil
}
