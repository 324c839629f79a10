package main

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/configure"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/tools/internal/display"
)

// changeFlags are the flags of every command that changes the config.
type changeFlags struct {
	ConfirmWithin string `help:"Roll the change back after this time, or at a restart, unless \"config confirm\" is run." placeholder:"60s"`
	Force         bool   `help:"Keep a valid config even if a service does not start on it."`
}

func (f changeFlags) options() (configure.Options, error) {
	o := configure.Options{Force: f.Force}
	if f.ConfirmWithin == "" {
		return o, nil
	}
	d, err := config.ParseDuration(f.ConfirmWithin)
	if err != nil || d <= 0 || d > 24*time.Hour {
		return o, usageError{fmt.Errorf("--confirm-within %q: give a time of up to a day, like 60s or 5m", f.ConfirmWithin)}
	}
	o.ConfirmWithin = d.Seconds()
	return o, nil
}

// changeConfig makes a call that changes the config, and prints its outcome.
func changeConfig[P any](a *app, name string, params P) error {
	if _, err := a.node(); err != nil {
		return err
	}
	outcome, err := call[configure.Outcome](a, name, params)
	if _, answered := errors.AsType[*control.Error](err); err != nil && !answered {
		return fmt.Errorf("%w\nThe node has the old config or the new one, whole: `fieldctl config show` says which", err)
	} else if err != nil {
		return err
	} else if a.JSON {
		return printJSON(a, outcome)
	}
	for _, w := range outcome.Warnings {
		fmt.Fprintln(a.log, "warning:", display.Text(w))
	}
	_, err = fmt.Fprintln(a.out, display.Lines(outcome.Summary()))
	return err
}

type configSetCmd struct {
	Settings []string `arg:"" help:"KEY VALUE or KEY=VALUE, as often as needed; all are made as one change. Text needs no quotes, {} makes a table, and a value of - is read from standard input."`
	changeFlags
}

func (c *configSetCmd) Run(a *app) error {
	var edits []configure.Edit
	for words := c.Settings; len(words) > 0; words = words[1:] {
		key, value, joined := cutAssignment(words[0])
		if !joined && len(words) == 1 {
			return usageError{fmt.Errorf("%q has no value: write KEY VALUE or KEY=VALUE", key)}
		} else if !joined {
			words, value = words[1:], words[1]
		}
		if value == "-" {
			typed, err := askSecret(a, key+": ")
			if err != nil {
				return err
			}
			value = config.Quote(typed)
		}
		edits = append(edits, configure.Edit{Key: key, Value: &value})
	}
	return setConfig(a, c.changeFlags, edits)
}

// cutAssignment cuts at the first "=" outside brackets.
func cutAssignment(word string) (key, value string, found bool) {
	for i, r := range word {
		if r == '=' && strings.Count(word[:i], "[") == strings.Count(word[:i], "]") {
			return word[:i], word[i+1:], true
		}
	}
	return word, "", false
}

func setConfig(a *app, flags changeFlags, edits []configure.Edit) error {
	options, err := flags.options()
	if err != nil {
		return err
	}
	shown, err := call[configure.Shown](a, "config.show", control.None{})
	if err != nil {
		return err
	}
	if options.Files, err = sendFilesOfEdits(a, shown.Text, edits); err != nil {
		return err
	}
	return changeConfig(a, "config.set", configure.SetParams{Edits: edits, Options: options})
}

type configUnsetCmd struct {
	Keys []string `arg:"" help:"The keys or tables."`
	changeFlags
}

func (c *configUnsetCmd) Run(a *app) error {
	edits := make([]configure.Edit, len(c.Keys))
	for i, key := range c.Keys {
		edits[i].Key = key
	}
	return setConfig(a, c.changeFlags, edits)
}

type configResetCmd struct {
	Role string `help:"Use the preset of soldier, antenna or range."`
	Yes  bool   `help:"Do not ask."`
	changeFlags
}

func (c *configResetCmd) Run(a *app) error {
	options, err := c.options()
	if err == nil && c.Role != "" {
		c.Role, err = chooseRole(c.Role)
	}
	if err == nil && !c.Yes {
		err = askToType(a, "This replaces the node's whole config. Stored data stays.", "yes")
	}
	if err != nil {
		return err
	}
	return changeConfig(a, "config.reset", configure.ResetParams{Role: c.Role, Options: options})
}

type configConfirmCmd struct{}

func (configConfirmCmd) Run(a *app) error { return changeConfig(a, "config.confirm", control.None{}) }

type configRollbackCmd struct{}

func (configRollbackCmd) Run(a *app) error { return changeConfig(a, "config.rollback", control.None{}) }
