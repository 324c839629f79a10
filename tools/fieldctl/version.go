package main

import (
	"fmt"

	"github.com/fieldgate/fieldgate/firmware/node"
)

func init() { register("version", "Print this program's version.", &versionCmd{}) }

type versionCmd struct{}

func (versionCmd) Run(a *app) error {
	if a.JSON {
		return printJSON(a, map[string]string{"version": node.Version()})
	}
	_, err := fmt.Fprintln(a.out, "fieldctl", node.Version())
	return err
}
