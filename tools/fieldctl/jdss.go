package main

import (
	"fmt"

	"github.com/fieldgate/fieldgate/firmware/service/jdss"
)

func init() { register("jdss", "Send and receive AEP-76 JDSS messages.", &jdssCmd{}) }

type jdssCmd struct {
	Send    jdssSendCmd    `cmd:"" help:"Send JDSSDM messages."`
	Watch   jdssWatchCmd   `cmd:"" help:"Print each received message, once."`
	Picture jdssPictureCmd `cmd:"" help:"Show the current objects."`
	Silence jdssSilenceCmd `cmd:"" help:"Start, end or show radio silence."`
}

type jdssSilenceCmd struct {
	State string `arg:"" optional:"" help:"on or off. Leave it out to ask."`
}

func (c *jdssSilenceCmd) Run(a *app) error {
	var params jdss.Silence
	if c.State != "" {
		on, err := choose("silence", c.State, map[string]bool{"on": true, "off": false})
		if err != nil {
			return err
		}
		params.On = &on
	}
	result, err := call[jdss.Silence](a, "jdss.silence", params)
	if err != nil {
		return err
	}
	if a.JSON {
		return printJSON(a, result)
	}
	state := "off"
	if result.On != nil && *result.On {
		state = "on"
	}
	_, err = fmt.Fprintln(a.out, "radio silence is", state)
	return err
}
