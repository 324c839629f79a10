package main

import (
	"encoding/json"

	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/tools/internal/display"
)

func init() { register("status", "Show the node and each of its services.", &statusCmd{}) }

type statusCmd struct{}

func (statusCmd) Run(a *app) error {
	status, err := call[json.RawMessage](a, "status", control.None{})
	if err != nil {
		return err
	}
	if a.JSON {
		return printJSON(a, status)
	}
	return display.Outline(a.out, status, "node", "services", "radio")
}
