package monitor

import (
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/fieldgate/fieldgate/stack/mib"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

func pointMetric(name, help string, more ...string) *prometheus.Desc {
	labels := append([]string{"antenna", "device", "device_name", "point", "name", "unit"}, more...)
	return prometheus.NewDesc(name, help, labels, nil)
}

var (
	valueMetric   = pointMetric("mib_point_value", "A point's value, while it is current.", "element")
	textMetric    = pointMetric("mib_point_text", "1 for a point's text, while it is current.", "element", "text")
	statusMetric  = pointMetric("mib_point_status", "A point's status bits; 0 means no warning.")
	ageMetric     = pointMetric("mib_point_age_seconds", "Time since the point was last heard.")
	recordsMetric = prometheus.NewDesc("mib_records_total", "Records heard.", nil, nil)
	badMetric     = prometheus.NewDesc("mib_bad_records_total", "Datagrams that were not records.", nil, nil)
	lostMetric    = prometheus.NewDesc("mib_lost_records_total", "Datagrams that this host's kernel dropped.", nil, nil)
)

// Metrics serves a table's points and a listener's counts to Prometheus.
func Metrics(table *Table, counts func() Counts) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(&collector{table, counts})
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{
		MaxRequestsInFlight: 4,
		ErrorHandling:       promhttp.ContinueOnError, // one odd record must not blank the rest
	})
}

type collector struct {
	table  *Table
	counts func() Counts
}

func (*collector) Describe(chan<- *prometheus.Desc) {}

func (c *collector) Collect(out chan<- prometheus.Metric) {
	counts := c.counts()
	out <- prometheus.MustNewConstMetric(recordsMetric, prometheus.CounterValue, float64(counts.Records))
	out <- prometheus.MustNewConstMetric(badMetric, prometheus.CounterValue, float64(counts.Bad))
	out <- prometheus.MustNewConstMetric(lostMetric, prometheus.CounterValue, float64(counts.Lost))
	rows, now := c.table.Rows(), time.Now()
	for _, r := range rows {
		p := r.Description.Point(r.ID)
		g := gauges{out, []string{decimal(r.Antenna), decimal(r.Device), r.Description.DeviceName(), decimal(r.ID), p.Name, p.Unit}}
		g.put(statusMetric, float64(r.Status))
		g.put(ageMetric, now.Sub(r.At).Seconds())
		switch {
		case !r.Status.Current() || r.Overdue(now):
		case r.Values.Len() == 1:
			g.element("", r.Values.Next())
		default:
			g.list("", r.Values)
		}
	}
}

func decimal(id uint16) string { return strconv.Itoa(int(id)) }

// gauges emits the metrics of one point.
type gauges struct {
	out    chan<- prometheus.Metric
	labels []string
}

func (g gauges) put(desc *prometheus.Desc, v float64, more ...string) {
	g.out <- prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, v, slices.Concat(g.labels, more)...)
}

// element emits each value in e under its path, such as "3" or "x.0".
func (g gauges) element(path string, e mib.Element) {
	if v, ok := e.Float(); ok {
		g.put(valueMetric, v, path)
		return
	}
	switch e.Type() {
	case mib.Boolean:
		g.put(valueMetric, float64(e.Bytes()[1]), path)
	case mib.String:
		text, _ := e.Text()
		g.put(textMetric, 1, path, string(text))
	case mib.Struct:
		for c := e.Elements(); c.Len() > 0; {
			name, _ := c.Next().Text()
			g.element(join(path, string(name)), c.Next())
		}
	default:
		g.list(path, e.Elements())
	}
}

func (g gauges) list(path string, c mib.Cursor) {
	for i := 0; c.Len() > 0; i++ {
		g.element(join(path, strconv.Itoa(i)), c.Next())
	}
}

func join(path, step string) string {
	if path == "" {
		return step
	}
	return path + "." + step
}
