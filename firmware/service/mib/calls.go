package mib

import (
	"context"
	"encoding/json"
	"time"

	"github.com/fieldgate/fieldgate/drivers/sensor"
	"github.com/fieldgate/fieldgate/firmware/control"
	wire "github.com/fieldgate/fieldgate/stack/mib"
)

// watchDepth is how many records may wait for a slow client of mib.watch.
const watchDepth = 256

// Calls adds mib.describe, mib.points, mib.push and mib.watch.
func (s *Service) Calls(mux *control.Mux) {
	control.Handle(mux, "mib.describe", func(context.Context, control.None) (Descriptions, error) {
		return Descriptions{s.settings.antenna, s.Describe()}, nil
	})
	control.Handle(mux, "mib.points", func(context.Context, control.None) (Readings, error) {
		return Readings{s.settings.antenna, s.readings()}, nil
	})
	control.Handle(mux, "mib.push", s.push)
	control.HandleStream(mux, "mib.watch", s.watch)
}

// Chips is the result of the call "sensors".
type Chips struct {
	Chips []sensor.Chip `json:"chips"`
}

// Sensors answers the call "sensors". It needs no Service, since its use is to configure one.
func Sensors(context.Context, control.None) (Chips, error) {
	return Chips{append([]sensor.Chip{}, sensor.Scan("/sys")...)}, nil
}

// Descriptions is the result of mib.describe.
type Descriptions struct {
	Antenna uint16        `json:"antenna"`
	Devices []Description `json:"devices"`
}

// Readings is the result of mib.points.
type Readings struct {
	Antenna uint16    `json:"antenna"`
	Points  []Reading `json:"points"`
}

// A Reading is a point's latest value.
type Reading struct {
	Device     uint16          `json:"device"`
	DeviceName string          `json:"device_name"`
	ID         uint16          `json:"id"`
	Name       string          `json:"name"`
	Unit       string          `json:"unit"`
	Value      json.RawMessage `json:"value"` // as [wire.Element.AppendJSON] writes it
	Status     wire.Status     `json:"status"`
	StatusText string          `json:"status_text"`
	Age        *float64        `json:"age_s"` // nil until the first value
	Error      string          `json:"error,omitempty"`
}

func (s *Service) readings() []Reading {
	all, now, buf := []Reading{}, time.Now(), make([]byte, wire.MaxSize)
	for _, d := range s.list() {
		for _, p := range d.points {
			v := p.view(buf, now, time.Time{})
			r := Reading{
				Device: d.spec.id, DeviceName: d.spec.name, ID: p.ID, Name: p.Name, Unit: p.Unit,
				Value: v.value.AppendJSON(nil), Status: v.status, StatusText: v.status.String(), Error: v.failure,
			}
			if v.status&wire.StatusEmpty == 0 {
				r.Age = new(v.age.Seconds())
			}
			all = append(all, r)
		}
	}
	return all
}

// Push is the parameters of mib.push.
type Push struct {
	Device json.RawMessage `json:"device"` // a name or an ID
	Point  json.RawMessage `json:"point"`  // likewise
	Value  json.RawMessage `json:"value"`  // a number, boolean or string, or an array of them
}

func (s *Service) push(_ context.Context, params Push) (none control.None, err error) {
	p, err := s.find(scalarText(params.Device), scalarText(params.Point))
	if err != nil {
		return none, err
	}
	var values []json.RawMessage
	if json.Unmarshal(params.Value, &values) != nil {
		values = []json.RawMessage{params.Value}
	}
	fields := make([]string, len(values))
	for i, v := range values {
		if len(v) == 0 || v[0] == 'n' || v[0] == '[' || v[0] == '{' {
			return none, control.Errorf(control.BadRequest, "value must be a number, boolean or string, or an array of them")
		}
		fields[i] = scalarText(v)
	}
	if err := p.pushFields(fields); err != nil {
		return none, control.Errorf(control.Refused, "%v", err)
	}
	return none, nil
}

// scalarText returns a JSON string's content, and anything else as it is written.
func scalarText(raw json.RawMessage) (text string) {
	if json.Unmarshal(raw, &text) != nil {
		return string(raw)
	}
	return text
}

func (s *Service) find(device, point string) (*point, error) {
	for _, d := range s.list() {
		if !is(device, d.spec.name, d.spec.id) {
			continue
		}
		for _, p := range d.points {
			if is(point, p.Name, p.ID) {
				return p, nil
			}
		}
		return nil, control.Errorf(control.Refused, "device %s has no point %.64q", d.spec.name, point)
	}
	return nil, control.Errorf(control.Refused, "there is no device %.64q", device)
}

type watchEvent struct {
	Record  json.RawMessage `json:"record"`
	Dropped uint64          `json:"dropped"`
}

func (s *Service) watch(ctx context.Context, _ control.None, stream control.Stream[watchEvent]) error {
	sub := s.Subscribe(watchDepth)
	defer sub.Close()
	err := stream.Ready()
	for err == nil {
		var record *wire.Record
		if record, err = sub.Next(ctx); err == nil {
			err = stream.Send(watchEvent{record.AppendJSON(nil), sub.Dropped()})
		}
	}
	return err
}
