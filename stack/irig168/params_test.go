package irig168

import (
	"strings"
	"testing"

	"github.com/fieldgate/fieldgate/stack/geo"
	"github.com/fieldgate/fieldgate/stack/pvl"
)

func TestReadFrame(t *testing.T) {
	want := geo.NewFrame(geo.Vector{X: 1, Y: 2, Z: 3}, geo.Euler{Theta: 0.5})
	for src, problem := range map[string]string{
		"RTOrigin=(1,2,3) RTOrientation=(0,.5,0)":                "",
		"rtorgin=(1.0,2,3) <m> RTOrientation=(0,.5 <Radians>,0)": "",
		"RTOrientation=(0,.5,0)":                                 "RTOrigin is missing",
		"RTOrigin=(1,2) RTOrientation=(0,.5,0)":                  "RTOrigin is missing",
		"RTOrigin=(1,2,3) <km> RTOrientation=(0,.5,0)":           "in meters",
		"RTOrigin=(1,2,3) RTOrientation=(0,30 <deg>,0)":          "in radians",
		"RTOrigin=(1e308,1e308,0) RTOrientation=(0,.5,0)":        "three numbers",
		"RTOrigin=(1,2,1e999) RTOrientation=(0,.5,0)":            "three numbers",
	} {
		m, _ := pvl.Parse([]byte(src))
		got, err := readFrame(m)
		if problem == "" && got != want || problem != "" && (err == nil || !strings.Contains(err.Error(), problem)) {
			t.Errorf("%s: %v, %v", src, got, err)
		}
	}
}
