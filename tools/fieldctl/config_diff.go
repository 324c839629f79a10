package main

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/rogpeppe/go-internal/diff"

	"github.com/fieldgate/fieldgate/firmware/configure"
	"github.com/fieldgate/fieldgate/tools/internal/display"
)

type configDiffCmd struct {
	File string `arg:"" optional:"" help:"The TOML file, or - for standard input. With none: what the change on trial changed."`
}

type configDifference struct {
	Diff    string   `json:"diff"`
	Changed []string `json:"changed"` // keys, secret ones too
	Files   []string `json:"files"`   // that would be sent
}

func (c *configDiffCmd) Run(a *app) error {
	d, err := c.compare(a)
	if err != nil {
		return err
	} else if a.JSON {
		return printJSON(a, d)
	}
	if len(d.Changed) > 0 {
		d.Diff += "settings that differ: " + strings.Join(d.Changed, ", ") + "\n"
	}
	if len(d.Files) > 0 {
		d.Diff += "files that differ: " + strings.Join(d.Files, ", ") + "\n"
	}
	if d.Diff == "" {
		fmt.Fprintln(a.log, "no difference")
	}
	_, err = fmt.Fprint(a.out, display.Lines(d.Diff))
	return err
}

func (c *configDiffCmd) compare(a *app) (d configDifference, _ error) {
	running, err := call[configure.Shown](a, "config.show", configure.ShowParams{})
	if err != nil {
		return d, err
	}
	if c.File == "" {
		good, err := call[configure.Shown](a, "config.show", configure.ShowParams{LastGood: true})
		return configDifference{unifiedDiff("last good", good.Text, "running", running.Text), []string{}, []string{}}, err
	}
	local, err := readLocalConfig(a, c.File)
	if err != nil {
		return d, err
	}
	comparison, err := call[configure.Comparison](a, "config.compare", local.document())
	_, files, unread := local.missing(a, local.file.References())
	return configDifference{unifiedDiff("running", running.Text, local.name, local.file.Masked()), comparison.Changed, files}, cmp.Or(err, unread)
}

func unifiedDiff(oldName, old, newName, new string) string {
	_, text, _ := strings.Cut(string(diff.Diff(oldName, []byte(old), newName, []byte(new))), "\n") // the first line names a command
	return text
}
