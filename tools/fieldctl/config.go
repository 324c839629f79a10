package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/fieldgate/fieldgate/boards"
	"github.com/fieldgate/fieldgate/firmware/configure"
	"github.com/fieldgate/fieldgate/tools/internal/display"
)

func init() { register("config", "Read and change a node's config.", &configCmd{}) }

type configCmd struct {
	Show     configShowCmd     `cmd:"" help:"Print the config that runs, with its secrets masked."`
	Get      configGetCmd      `cmd:"" help:"Print one setting."`
	Set      configSetCmd      `cmd:"" help:"Change settings, and keep the file's comments."`
	Unset    configUnsetCmd    `cmd:"" help:"Remove settings or whole tables."`
	Edit     configEditCmd     `cmd:"" help:"Change the config in your editor."`
	Apply    configApplyCmd    `cmd:"" help:"Replace the config with a file, and send the files that it refers to."`
	Diff     configDiffCmd     `cmd:"" help:"Show what applying a file would change."`
	Reset    configResetCmd    `cmd:"" help:"Return to the config that the board was flashed with, or to a role's."`
	Confirm  configConfirmCmd  `cmd:"" help:"Keep a change that was made with --confirm-within."`
	Rollback configRollbackCmd `cmd:"" help:"Drop such a change now."`
	Password configPasswordCmd `cmd:"" help:"Lock the console with a password, or unlock it."`
	Init     configInitCmd     `cmd:"" help:"Print or write a commented config to start from."`
	Check    configCheckCmd    `cmd:"" help:"Check a config file without starting anything."`
}

type configShowCmd struct {
	LastGood bool `help:"Print the config that a rollback would return to."`
}

func (c *configShowCmd) Run(a *app) error {
	shown, err := call[configure.Shown](a, "config.show", configure.ShowParams{LastGood: c.LastGood})
	if err != nil {
		return err
	} else if a.JSON {
		return printJSON(a, shown)
	}
	tellStanding(a, shown.Status)
	return printConfig(a, shown.Text)
}

// printConfig escapes the text only for a terminal, since a file that it is saved in must mean the same.
func printConfig(a *app, text string) error {
	if isTerminal(os.Stdout) {
		text = display.Lines(text)
	}
	_, err := fmt.Fprint(a.out, text)
	return err
}

func tellStanding(a *app, s configure.Status) {
	if s.State == configure.OnTrial {
		fmt.Fprintf(a.log, "note: this config is on trial, and rolls back in %.0f s\n", s.ConfirmWithin)
	} else if s.Notice != "" {
		fmt.Fprintln(a.log, "note:", display.Lines(s.Notice))
	}
}

type configGetCmd struct {
	Key string `arg:"" help:"A key such as jdss.system, mib.device[0].name or irig168.user[id=range-b].missions."`
}

func (c *configGetCmd) Run(a *app) error {
	got, err := call[configure.Value](a, "config.get", configure.GetParams{Key: c.Key})
	if err != nil {
		return err
	} else if a.JSON {
		return printJSON(a, got)
	}
	if got.Default {
		fmt.Fprintf(a.log, "note: %s is not set, and this is its default\n", display.Text(c.Key))
	}
	_, err = fmt.Fprintln(a.out, display.Lines(got.Value))
	return err
}

type configInitCmd struct {
	Role string `help:"The board's job: soldier, antenna or range." default:"soldier"`
	File string `arg:"" optional:"" help:"The file to write, which must not exist. Default: standard output."`
}

func (c *configInitCmd) Run(a *app) error {
	role, err := chooseRole(c.Role)
	if err != nil {
		return err
	}
	text, err := boards.Role(role)
	switch {
	case err != nil:
		return err
	case c.File != "":
		err = writeNew(c.File, text)
	case !a.JSON:
		return printConfig(a, string(text))
	}
	if err != nil || !a.JSON {
		return err
	}
	return printJSON(a, map[string]string{"role": role, "text": string(text)})
}

func chooseRole(typed string) (string, error) {
	roles := map[string]string{}
	for _, name := range boards.Roles() {
		roles[name] = name
	}
	return choose("--role", typed, roles)
}

func writeNew(path string, data []byte) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s exists: remove it, or name another file", path)
	} else if err != nil {
		return err
	}
	_, err = f.Write(data)
	return errors.Join(err, f.Close())
}
