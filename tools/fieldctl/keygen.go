package main

import (
	"fmt"
	"strings"

	"github.com/fieldgate/fieldgate/firmware/update"
	"github.com/fieldgate/fieldgate/tools/internal/display"
	"github.com/fieldgate/fieldgate/tools/internal/keyfile"
)

func init() { register("keygen", "Make a key for signing updates.", &keygenCmd{}) }

type keygenCmd struct {
	Name string `arg:"" optional:"" default:"fieldgate" help:"Write NAME.key, which is secret, and NAME.pub. Default: fieldgate."`
}

func (c *keygenCmd) Run(a *app) error {
	name := strings.TrimSuffix(strings.TrimSuffix(c.Name, keyfile.Private), keyfile.Public)
	key, err := keyfile.Generate(name)
	if err != nil {
		return err
	}
	private, public := name+keyfile.Private, name+keyfile.Public
	if a.JSON {
		return printJSON(a, struct {
			Key         update.Key `json:"key"`
			PrivateFile string     `json:"private_file"`
			PublicFile  string     `json:"public_file"`
		}{key, private, public})
	}
	fmt.Fprintf(a.log, "Keep %s secret, and sign with it: make bundle BOARD=... KEY=%[1]s\nHave a board trust it: fieldctl flash IMAGE TARGET --trust %s\n",
		display.Text(private), display.Text(public))
	_, err = fmt.Fprintln(a.out, key)
	return err
}
