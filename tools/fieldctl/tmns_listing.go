package main

import (
	"cmp"

	"github.com/fieldgate/fieldgate/stack/mdl"
	"github.com/fieldgate/fieldgate/stack/rtsp"
)

// A tmnsListing is a document as JSON.
type tmnsListing struct {
	Dialect      string            `json:"dialect"`
	Messages     []tmnsMessage     `json:"messages"`
	Packages     []tmnsPackage     `json:"packages"`
	Measurements []tmnsMeasurement `json:"measurements"`
	Roles        []tmnsRole        `json:"roles"`
	Warnings     []string          `json:"warnings"`
	WarningCount int               `json:"warning_count"`
}

type tmnsMessage struct {
	MDID        uint32   `json:"mdid"`
	Name        string   `json:"name"`
	Destination string   `json:"destination"`
	DSCP        uint8    `json:"dscp"`
	MaxLength   int      `json:"max_length,omitempty"`
	MaxLatency  float64  `json:"max_latency_s,omitempty"`
	PDIDs       []uint32 `json:"pdids"`
}

type tmnsPackage struct {
	PDID           uint32     `json:"pdid"`
	Name           string     `json:"name"`
	StandardHeader bool       `json:"standard_header"`
	Words          []tmnsWord `json:"words"`
}

type tmnsWord struct {
	MeasurementID uint32      `json:"measurement_id"`
	Measurement   string      `json:"measurement"`
	Encoding      string      `json:"encoding"`
	Bits          int         `json:"bits"`
	Repeats       int         `json:"repeats"` // 0 for without limit
	Fields        []tmnsField `json:"fields"`
}

type tmnsField struct {
	Offset       int  `json:"bit_offset"` // in the package's data
	Width        int  `json:"bits"`
	Step         int  `json:"bit_step,omitempty"`
	LittleEndian bool `json:"little_endian,omitempty"`
}

type tmnsMeasurement struct {
	ID    uint32   `json:"measurement_id"`
	Name  string   `json:"name"`
	PDIDs []uint32 `json:"pdids"`
}

type tmnsRole struct {
	Role     string   `json:"role"`
	Name     string   `json:"name"`
	Sends    []uint32 `json:"sends"`
	Receives []uint32 `json:"receives"`
	RTSPPort uint16   `json:"rtsp_port,omitempty"`
}

func newTmnsListing(doc *mdl.Document) tmnsListing {
	l := tmnsListing{doc.Dialect, []tmnsMessage{}, []tmnsPackage{}, []tmnsMeasurement{}, []tmnsRole{}, []string{}, doc.WarningCount}
	for _, m := range doc.Messages {
		pdids := []uint32{}
		for _, p := range m.Packages {
			pdids = append(pdids, p.ID)
		}
		l.Messages = append(l.Messages, tmnsMessage{m.ID, m.Name, m.Destination().String(), m.DSCP, m.MaxLength, m.MaxLatency.Seconds(), pdids})
	}
	carriers := map[*mdl.Measurement][]uint32{}
	for _, p := range doc.Packages {
		words := []tmnsWord{}
		for _, m := range p.Mappings {
			carriers[m.Measurement], words = append(carriers[m.Measurement], p.ID), append(words, tmnsWords(m)...)
		}
		l.Packages = append(l.Packages, tmnsPackage{p.ID, p.Name, p.Custom == nil, words})
	}
	for _, m := range doc.Measurements {
		l.Measurements = append(l.Measurements, tmnsMeasurement{m.ID, m.Name, append([]uint32{}, carriers[m]...)})
	}
	for _, app := range doc.Apps {
		if len(app.Sends)+len(app.Receives) > 0 || app.RCSource != nil {
			l.Roles = append(l.Roles, newTmnsRole(app))
		}
	}
	for _, w := range doc.Warnings {
		l.Warnings = append(l.Warnings, w.Error())
	}
	return l
}

func tmnsWords(m mdl.Mapping) (words []tmnsWord) {
	for _, w := range m.Words {
		word := tmnsWord{m.Measurement.ID, m.Measurement.Name, string(m.Encoding), m.Width(), w.Repeats, nil}
		for _, f := range w.Fields {
			word.Fields = append(word.Fields, tmnsField(f))
		}
		words = append(words, word)
	}
	return words
}

func newTmnsRole(app *mdl.App) tmnsRole {
	role := tmnsRole{app.RoleID, app.Name, []uint32{}, []uint32{}, 0}
	for _, out := range app.Sends {
		role.Sends = append(role.Sends, out.Message.ID)
	}
	for _, m := range app.Receives {
		role.Receives = append(role.Receives, m.ID)
	}
	if app.RCSource != nil {
		role.RTSPPort = cmp.Or(app.RCSource.Port, rtsp.DefaultPort)
	}
	return role
}
