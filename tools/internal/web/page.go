package web

import (
	"fmt"
	"html/template"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/fieldgate/fieldgate/firmware/diag"
	"github.com/fieldgate/fieldgate/firmware/service/mib"
	"github.com/fieldgate/fieldgate/firmware/service/tmns"
	"github.com/fieldgate/fieldgate/stack/jdssiem"
)

var pageTemplate = template.Must(template.New("page.html").Funcs(template.FuncMap{
	"seconds": func(s float64) time.Duration { return time.Duration(s) * time.Second },
	"missing": missing,
}).ParseFS(assets, "assets/page.html"))

// A page is what the template is given.
type page struct {
	Now     *reading // nil until the node has answered
	Trouble error
	Trends  trends
}

func (m *Monitor) writePage(w io.Writer) error {
	var p page
	p.Now, p.Trends, p.Trouble = m.snapshot()
	return pageTemplate.Execute(w, p)
}

// Checks returns those with one verdict.
func (p page) Checks(verdict diag.Verdict) []diag.Check {
	return slices.DeleteFunc(slices.Clone(p.Now.Checks), func(c diag.Check) bool { return c.Verdict != verdict })
}

func (p page) Plot() *plot                      { return newPlot(p.Now.Objects) }
func (p page) Point(r mib.Reading) trend        { return p.Trends[pointKey(r)] }
func (p page) Stream(s tmns.StreamStatus) trend { return p.Trends[streamKey(s)] }
func (p page) Bits(s tmns.StreamStatus) trend   { return p.Trends[streamKey(s)+" bits"] }

// A load is the chart of the radio's traffic and state.
type load struct {
	Sent, Heard, Up string // SVG path data
	Top             string
	Span            time.Duration
}

func (p page) Load() load {
	sent, heard, up := p.Trends["sent"], p.Trends["heard"], p.Trends["radio"]
	_, top := slices.Concat(sent, heard, trend{{value: 100}}).bounds()
	return load{sent.path(0, top), heard.path(0, top), up.path(0, 1), brief(top), up.span().Round(time.Second)}
}

// missing says what we lack of a peer.
func missing(sets []jdssiem.SetState) string {
	var parts []string
	for _, s := range sets {
		if s.NeedsFull {
			parts = append(parts, fmt.Sprintf("set %d: full sync", s.Set))
		} else if len(s.Missing) > 0 {
			parts = append(parts, fmt.Sprintf("set %d: %d messages", s.Set, len(s.Missing)))
		}
	}
	return strings.Join(parts, ", ")
}
