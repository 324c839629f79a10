package main

import (
	"errors"
	"fmt"
	"time"

	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/service/board"
	"github.com/fieldgate/fieldgate/tools/internal/display"
)

func init() {
	register("board", "Look into or restart a board that runs a Fieldgate image.", &boardCmd{})
}

type boardCmd struct {
	Crash  boardCrashCmd  `cmd:"" help:"Show the gateway's last output before it crashed or hung."`
	Reboot boardRebootCmd `cmd:"" help:"Shut the board down in order and start it again."`
}

func callBoard[R any](a *app, name string) (R, error) {
	result, err := call[R](a, name, control.None{})
	if e, ok := errors.AsType[*control.Error](err); ok && e.Code == control.UnknownCall {
		err = errors.New("this node does not run a Fieldgate image: use the system's own tools, such as systemctl and journalctl")
	}
	return result, err
}

type boardCrashCmd struct{}

func (boardCrashCmd) Run(a *app) error {
	result, err := callBoard[board.CrashResult](a, "board.crash")
	if err != nil {
		return err
	}
	if a.JSON {
		return printJSON(a, result)
	}
	text := "The gateway has not crashed."
	if c := result.Crash; c != nil {
		text = fmt.Sprintf("At %s, in boot %d: %s\n\n%s", c.Time.Format(time.RFC3339), c.Boot, c.Reason, c.Output)
	}
	_, err = fmt.Fprintln(a.out, display.Lines(text))
	return err
}

type boardRebootCmd struct{}

func (boardRebootCmd) Run(a *app) error {
	result, err := callBoard[control.None](a, "board.reboot")
	if err != nil || !a.JSON {
		return err
	}
	return printJSON(a, result)
}
