package main

import (
	"fmt"

	"github.com/fieldgate/fieldgate/firmware/service/jdss"
	"github.com/fieldgate/fieldgate/tools/internal/display"
)

type jdssWatchCmd struct {
	Past  bool `help:"Begin with the recent messages that the node still keeps."`
	XML   bool `help:"Print each message's XML below its line." name:"xml"`
	Count int  `short:"n" help:"End after N messages." placeholder:"N"`
}

func (c *jdssWatchCmd) Run(a *app) error {
	var params jdss.WatchParams
	if c.Past {
		params.After = new(uint64)
	}
	ready := func() { fmt.Fprintln(a.log, "watching for messages") }
	return watch(a, "jdss.watch", params, ready, func(r jdss.Received) error {
		if r.Missed > 0 {
			fmt.Fprintf(a.log, "%d messages are no longer kept, and were missed\n", r.Missed)
		}
		if err := c.print(a, r); err != nil {
			return err
		}
		if c.Count--; c.Count == 0 {
			return errEnough
		}
		return nil
	})
}

func (c *jdssWatchCmd) print(a *app, r jdss.Received) error {
	if a.JSON {
		return printJSON(a, r)
	}
	text := display.Text(fmt.Sprintf("%s  %-18s %s  from %s (%v) in a %s", r.Time.Format("15:04:05Z"), r.Type, r.MessageID, r.Sender, r.Address, r.Via))
	if c.XML {
		text += "\n" + display.Lines(r.XML)
	}
	_, err := fmt.Fprintln(a.out, text)
	return err
}
