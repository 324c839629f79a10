package main

import (
	"fmt"
	"strconv"

	"github.com/fieldgate/fieldgate/stack/mib"
	"github.com/fieldgate/fieldgate/stack/mib/port"
	"github.com/fieldgate/fieldgate/tools/internal/capture"
	"github.com/fieldgate/fieldgate/tools/internal/display"
)

func init() {
	decoders["mib"] = func(a *app, _ *decodeCmd) (decoder, error) { return mibDecoder{a}, nil }
}

type mibDecoder struct{ *app }

// datagram prints one record. A raw file may hold several, end to end.
func (m mibDecoder) datagram(d capture.Datagram) error {
	if new(port.Request).Decode(d.Payload) == nil || new(port.Reply).Decode(d.Payload) == nil {
		return m.message(d.Payload)
	}
	for at := 0; at == 0 || at < len(d.Payload); {
		next := d.Payload[at:]
		if size, ok := mib.SplitRecord(next); ok && size < len(next) && !d.From.IsValid() && mib.Type(next[size]) == mib.Device {
			next = next[:size]
		}
		var r mib.Record
		if offset, err := r.Decode(next); err != nil {
			return fmt.Errorf("bad record: byte offset %d: %w%s", at+offset, err, mibLengths(next, err))
		}
		if err := m.record(&r); err != nil {
			return err
		}
		at += len(next)
	}
	return nil
}

func mibLengths(b []byte, err error) string {
	if size, _ := mib.SplitRecord(b); err == mib.ErrLength && size != len(b) {
		return fmt.Sprintf(" (it says %d, and there are %d bytes)", size, len(b))
	}
	return ""
}

// message prints a request or a reply, which a capture holds among the records.
func (m mibDecoder) message(b []byte) error {
	var e mib.Element
	e.Decode(b)
	form := "service port: %s\n"
	if m.JSON {
		form = `{"service_port":%s}` + "\n"
	}
	_, err := fmt.Fprintf(m.out, form, e.AppendJSON(nil))
	return err
}

func (m mibDecoder) record(r *mib.Record) error {
	if m.JSON {
		_, err := m.out.Write(append(r.AppendJSON(nil), '\n'))
		return err
	}
	when := "no date"
	if t, ok := r.Time.Time(); ok {
		when = t.Format(mib.TimeLayout)
	}
	fmt.Fprintf(m.out, "antenna %d, device %d, revision %d, attention %v, MJD %v (%s)\n", r.Antenna, r.Device, r.Revision, r.Attention, r.Time, when)
	var rows [][]string
	for points := r.Points(); points.Len() > 0; {
		point := points.Next()
		id, status, _ := point.Point()
		row := []string{"  point " + strconv.Itoa(int(id)), status.String()}
		for values := point.Elements(); values.Len() > 0; {
			v := values.Next()
			row = append(row, v.Type().String()+" "+string(v.AppendJSON(nil)))
		}
		rows = append(rows, row)
	}
	return display.Table(m.out, rows)
}

func (mibDecoder) finish() error { return nil }
