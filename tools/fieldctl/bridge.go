package main

import (
	"fmt"

	"github.com/fieldgate/fieldgate/firmware/bridge"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/tools/internal/display"
)

func init() { register("bridge", "Look into the bridges between protocols.", &bridgeCmd{}) }

type bridgeCmd struct {
	Units bridgeUnitsCmd `cmd:"" help:"List the units that the bridges know, with the TrackID of each."`
}

type bridgeUnitsCmd struct{}

func (bridgeUnitsCmd) Run(a *app) error {
	result, err := call[bridge.Units](a, "bridge.units", control.None{})
	if err != nil {
		return err
	}
	if a.JSON {
		return printJSON(a, result)
	}
	rows := [][]string{{"NAME", "FROM", "POSITION", "OID", "TRACK ID"}}
	for _, u := range result.Units {
		age := "none"
		if u.AgeSeconds != nil {
			age = fmt.Sprintf("%.0f s ago", *u.AgeSeconds)
		}
		rows = append(rows, []string{u.Name, u.From, age, u.OID, u.TrackID})
	}
	return display.Table(a.out, rows)
}
