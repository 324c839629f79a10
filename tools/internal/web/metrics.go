package web

import (
	"encoding/json"
	"fmt"
	"math"
	"strings"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/fieldgate/fieldgate/drivers/radio"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/diag"
	"github.com/fieldgate/fieldgate/firmware/service"
)

// A collector gives the latest reading to Prometheus. A scrape never reaches the node.
type collector struct{ *Monitor }

func (collector) Describe(chan<- *prometheus.Desc) {}

type labels = prometheus.Labels

type metrics chan<- prometheus.Metric

// put sends one value. A name that ends in _total is a counter's.
func (out metrics) put(name, help string, value float64, l labels) {
	kind := prometheus.GaugeValue
	if strings.HasSuffix(name, "_total") {
		kind = prometheus.CounterValue
	}
	if m, err := prometheus.NewConstMetric(prometheus.NewDesc("fieldgate_"+name, help, nil, l), kind, value); err == nil {
		out <- m
	}
}

var severities = map[diag.Verdict]float64{diag.Pass: 0, diag.Warn: 1, diag.Fail: 2}

func (c collector) Collect(ch chan<- prometheus.Metric) {
	out := metrics(ch)
	r, _, trouble := c.snapshot()
	if out.put("up", "1 if the node answers.", one(r != nil && trouble == nil), nil); r == nil || trouble != nil {
		return
	}
	out.put("uptime_seconds", "Time since the gateway started.", r.Node.UptimeSeconds, labels{"node": r.Node.Name, "version": r.Node.Version})
	out.put("radio_up", "1 if the radio carries traffic.", one(r.Radio.State == radio.Up), nil)
	for _, check := range r.Checks {
		out.put("check", "A check's verdict: 0 pass, 1 warn, 2 fail.", severities[check.Verdict], labels{"name": check.Name})
	}
	for name, h := range r.Services {
		out.put("service_running", "1 if the service runs.", one(h.State == service.Running), labels{"service": name})
		out.put("service_restarts_total", "Failures of the service.", float64(h.Restarts), labels{"service": name})
		for reason, n := range r.Problems[name].Problems {
			out.put("problems_total", "Bad input and other losses.", float64(n), labels{"service": name, "reason": reason})
		}
	}
	out.jdss(r)
	out.ranges(r)
	for _, p := range r.Points {
		l := labels{"device": p.DeviceName, "point": p.Name, "unit": p.Unit}
		if out.put("mib_point_status", "A point's status bits; 0 means no warning.", float64(p.Status), l); !math.IsNaN(number(p)) {
			out.put("mib_point_value", "A point's value, while it is a current number.", number(p), l)
		}
	}
	for name, b := range r.Bridge {
		out.put("bridge_in_total", "What a bridge took.", float64(b.In), labels{"bridge": name})
		out.put("bridge_out_total", "What a bridge passed on.", float64(b.Out), labels{"bridge": name})
		for reason, n := range b.Dropped {
			out.put("bridge_dropped_total", "What a bridge lost.", float64(n), labels{"bridge": name, "reason": reason})
		}
	}
}

func (out metrics) jdss(r *reading) {
	if r.JDSS == nil {
		return
	}
	var totals counters
	_ = json.Unmarshal(control.JSON(r.JDSS.Counters), &totals) // they are all whole numbers
	for name, n := range totals {
		out.put("jdss_"+name+"_total", "The counter "+name+" of this JDSS session.", float64(n), nil)
	}
	out.put("jdss_queue_seconds", "How long the send queue takes at the radio's rate.", r.JDSS.QueueSeconds, nil)
	out.put("jdss_objects", "Objects in the picture.", float64(len(r.Objects)), nil)
	for _, p := range r.JDSS.Peers {
		l := labels{"gateway_id": p.ID, "address": p.Address.String(), "stack": string(p.Stack)}
		out.put("jdss_peer_heard_seconds", "Time since the peer was heard.", p.HeardSeconds, l)
		out.put("jdss_peer_in_sync", "1 if we lack nothing of the peer.", one(p.InSync), l)
	}
}

func (out metrics) ranges(r *reading) {
	if s := r.IRIG168; s != nil {
		out.put("irig168_sessions", "Open sessions.", float64(len(s.Sessions)), nil)
		out.put("irig168_rejects_total", "Rejected subscriptions.", float64(s.Rejects), nil)
		for _, c := range s.Clients {
			out.put("irig168_client_received_total", "Data PDUs that a standing client got.", float64(c.Received), labels{"client": c.Name})
			out.put("irig168_client_lost_total", "Data PDUs that it missed.", float64(c.Lost), labels{"client": c.Name})
		}
	}
	if r.TmNS == nil {
		return
	}
	for _, s := range r.TmNS.Streams {
		l := labels{"mdid": fmt.Sprint(s.MDID), "name": s.Name}
		out.put("tmns_received_total", "Messages received.", float64(s.Received), l)
		out.put("tmns_received_bytes_total", "Bytes received.", float64(s.Bytes), l)
		out.put("tmns_sent_total", "Messages sent.", float64(s.Sent), l)
		out.put("tmns_lost", "Messages missing. It falls when one turns up late.", float64(s.Lost), l)
	}
}
