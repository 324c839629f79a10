package main

import (
	"errors"
	"fmt"

	"github.com/fieldgate/fieldgate/firmware/configure"
	"github.com/fieldgate/fieldgate/firmware/service/console"
)

type configPasswordCmd struct {
	Off   bool `help:"Remove the password." xor:"mode"`
	Print bool `help:"Only print the password_hash line, for a config file." xor:"mode"`
	changeFlags
}

func (c *configPasswordCmd) Run(a *app) error {
	var edits []configure.Edit
	if !c.Print {
		for _, key := range []string{"console.password", "console.password_hash"} {
			if _, err := a.node(); err != nil {
				return err
			} else if _, err := call[configure.Value](a, "config.get", configure.GetParams{Key: key}); err == nil {
				edits = append(edits, configure.Edit{Key: key})
			}
		}
	}
	if c.Off && edits == nil {
		return errors.New("the console has no password")
	} else if c.Off {
		return setConfig(a, c.changeFlags, edits)
	}
	password, err := askNewSecret(a, "New console password: ")
	if err != nil {
		return err
	}
	hash, err := console.HashPassword(password)
	switch {
	case err != nil:
		return err
	case c.Print && a.JSON:
		return printJSON(a, map[string]string{"password_hash": hash})
	case c.Print:
		_, err = fmt.Fprintf(a.out, "password_hash = %q\n", hash)
		return err
	}
	return setConfig(a, c.changeFlags, append(edits, configure.Edit{Key: "console.password_hash", Value: &hash}))
}
