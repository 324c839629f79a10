package main

import (
	"fmt"

	"github.com/fieldgate/fieldgate/firmware/configure"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/node"
	"github.com/fieldgate/fieldgate/tools/internal/display"
)

func init() { register("wipe", "Erase a node's config, keys and stored data.", &wipeCmd{}) }

type wipeCmd struct {
	Overwrite bool `help:"On a board, also fill the data partition with zeros. It takes as long as writing the whole card."`
	Yes       bool `help:"Do not ask."`
}

func (c *wipeCmd) Run(a *app) error {
	hello, err := call[node.Hello](a, "hello", control.None{})
	if err == nil && !c.Yes {
		err = askToType(a, fmt.Sprintf("This erases the config, keys, messages and recordings of %q for good.", hello.Node), hello.Node)
	}
	if err != nil {
		return err
	}
	// Unlike watch, this does not take Ctrl-C for success: the node goes on, but has not finished.
	err = control.Watch(a.ctx, a.client, "wipe", configure.WipeParams{Node: hello.Node, Overwrite: c.Overwrite}, nil, func(s configure.WipeStep) error {
		_, err := fmt.Fprintln(a.log, display.Text(s.Step))
		return err
	})
	if err != nil {
		return err
	} else if a.JSON {
		return printJSON(a, map[string]string{"wiped": hello.Node})
	}
	_, err = fmt.Fprintf(a.out, "%s is wiped. Flash memory may keep old copies out of reach: destroy a card that held secrets.\n", display.Text(hello.Node))
	return err
}
