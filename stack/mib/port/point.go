package port

import "github.com/fieldgate/fieldgate/stack/mib"

// A Point is one item of a [Describe] reply. Times are in seconds.
type Point struct {
	ID          uint16 `json:"id"`
	Name        string `json:"name"`
	Type        string `json:"type"` // of each value, as [mib.Type.String] names it
	Unit        string `json:"unit,omitempty"`
	Description string `json:"description,omitempty"`

	// Count, unless 0, says that the point is an ARRAY with this many values.
	Count uint8 `json:"count,omitempty"`

	// Interval, unless nil, says that the values were sampled this far apart, the
	// last at the record's time. The ARRAY then starts with the interval, as a DOUBLE.
	Interval *float64 `json:"interval_s,omitempty"`

	Rates     []Rate   `json:"rates"`
	AlarmLow  *float64 `json:"alarm_low,omitempty"`
	AlarmHigh *float64 `json:"alarm_high,omitempty"`

	// Writable marks a control point. A number may be set from Min to Max, and a
	// string to one of Choices.
	Writable bool     `json:"writable"`
	Min      *float64 `json:"min,omitempty"`
	Max      *float64 `json:"max,omitempty"`
	Choices  []string `json:"choices,omitempty"`
}

// A Rate says how often a point is sent with one attention.
type Rate struct {
	Attention mib.Attention `json:"attention"`
	Period    float64       `json:"period_s"`
}

// Build appends p as a STRUCT, leaving out the fields that are not set.
func (p *Point) Build(b *mib.Builder) {
	b.BeginStruct()
	putID(b, "id", p.ID)
	putText(b, "name", p.Name)
	putText(b, "type", p.Type)
	putText(b, "unit", p.Unit)
	putText(b, "description", p.Description)
	if p.Count > 0 {
		putID(b, "count", uint16(p.Count))
	}
	putNumber(b, "interval", p.Interval)
	p.buildRates(b)
	putNumber(b, "alarm_low", p.AlarmLow)
	putNumber(b, "alarm_high", p.AlarmHigh)
	if p.Writable {
		p.buildControl(b)
	}
	b.End()
}

func (p *Point) buildRates(b *mib.Builder) {
	b.String("rates")
	b.BeginArray()
	for _, r := range p.Rates {
		b.BeginStruct()
		putID(b, "attention", uint16(r.Attention))
		putNumber(b, "period", &r.Period)
		b.End()
	}
	b.End()
}

func (p *Point) buildControl(b *mib.Builder) {
	b.String("writable")
	b.Boolean(true)
	putNumber(b, "min", p.Min)
	putNumber(b, "max", p.Max)
	if len(p.Choices) > 0 {
		b.String("choices")
		b.BeginArray()
		for _, choice := range p.Choices {
			b.String(choice)
		}
		b.End()
	}
}

// Read fills p from an item.
func (p *Point) Read(item mib.Element) error {
	f := fields{Element: item}
	*p = Point{
		ID:          f.id("id"),
		Name:        f.optionalText("name"),
		Type:        f.optionalText("type"),
		Unit:        f.optionalText("unit"),
		Description: f.optionalText("description"),
		Interval:    f.optionalNumber("interval"),
		AlarmLow:    f.optionalNumber("alarm_low"),
		AlarmHigh:   f.optionalNumber("alarm_high"),
		Min:         f.optionalNumber("min"),
		Max:         f.optionalNumber("max"),
	}
	if f.has("count") {
		p.Count = uint8(f.integer("count", 0, mib.MaxElements))
	}
	p.Writable, _ = f.Field("writable").Bool()
	for c := f.Field("rates").Elements(); c.Len() > 0; {
		r := fields{Element: c.Next()}
		p.Rates = append(p.Rates, Rate{mib.Attention(r.integer("attention", 0, 255)), r.number("period")})
		f.require(r.err == nil)
	}
	for c := f.Field("choices").Elements(); c.Len() > 0; {
		choice, ok := c.Next().Text()
		f.require(ok)
		p.Choices = append(p.Choices, string(choice))
	}
	return f.err
}
