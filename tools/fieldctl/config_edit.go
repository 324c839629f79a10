package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"

	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/configure"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/tools/internal/display"
)

type configEditCmd struct{ changeFlags }

func (c *configEditCmd) Run(a *app) error {
	options, err := c.options()
	if err != nil {
		return err
	}
	shown, err := call[configure.Shown](a, "config.show", control.None{})
	if err != nil {
		return err
	}
	tellStanding(a, shown.Status)
	draft, err := os.CreateTemp("", "fieldgate-*.toml")
	if err != nil {
		return err
	}
	_, err = draft.WriteString(shown.Text)
	if err = errors.Join(err, draft.Close()); err != nil {
		return err
	}
	for {
		if err = runEditor(draft.Name()); err == nil {
			err = applyDraft(a, draft.Name(), shown, options)
		}
		if err == nil {
			return os.Remove(draft.Name())
		}
		if !isTerminal(os.Stdin) || askToType(a, display.Lines(err.Error())+"\nYou can edit it again.", "y") != nil {
			return fmt.Errorf("%w\nYour version is kept in %s", err, draft.Name())
		}
	}
}

// applyDraft also sends the files in the working folder that the edit newly names.
func applyDraft(a *app, path string, shown configure.Shown, options configure.Options) error {
	data, err := config.Read(path)
	if err != nil {
		return err
	} else if len(bytes.TrimSpace(data)) == 0 || string(data) == shown.Text {
		fmt.Fprintln(a.log, "the file is empty or as it was: nothing was changed")
		return nil
	}
	file, err := config.Parse("config", data)
	if err != nil {
		return err
	}
	local := newLocalConfig("config", file)
	known := newLocalConfig("config", config.Salvage("config", []byte(shown.Text))).file.References()
	if options.Files, err = local.send(a, slices.DeleteFunc(file.References(), func(name string) bool { return slices.Contains(known, name) })); err != nil {
		return err
	}
	return changeConfig(a, "config.apply", configure.ApplyParams{Document: local.document(), Revision: shown.Revision, Options: options})
}

func runEditor(path string) error {
	fallback := "vi"
	if runtime.GOOS == "windows" {
		fallback = "notepad"
	}
	editor := cmp.Or(strings.TrimSpace(os.Getenv("VISUAL")), strings.TrimSpace(os.Getenv("EDITOR")), fallback)
	var cmd *exec.Cmd
	if _, err := exec.LookPath(editor); err == nil { // even with spaces in its path
		cmd = exec.Command(editor, path)
	} else if runtime.GOOS != "windows" {
		cmd = exec.Command("/bin/sh", "-c", editor+` "$1"`, "editor", path)
	} else if program, args, quoted := strings.Cut(strings.TrimPrefix(editor, `"`), `"`); quoted {
		cmd = exec.Command(program, append(strings.Fields(args), path)...)
	} else {
		words := strings.Fields(editor)
		cmd = exec.Command(words[0], append(words[1:], path)...)
	}
	cmd.Stdin, cmd.Stdout, cmd.Stderr = os.Stdin, os.Stdout, os.Stderr
	if err := cmd.Run(); err != nil {
		return fmt.Errorf("the editor %s: %w: the variable EDITOR names another", editor, err)
	}
	return nil
}
