package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/fieldgate/fieldgate/tools/internal/launch"
)

func init() { register("demo", "Run real gateways on this machine's loopback.", &demoCmd{}) }

// demos holds the roles of --role. Each demo_NAME.go adds its own. A demo runs
// until ctx ends, and returns an error if what it shows did not work.
var demos = map[string]func(ctx context.Context, s *stage) error{}

type demoCmd struct {
	Role string        `default:"soldier" help:"What to show: ${roles}."`
	For  time.Duration `help:"End after this long, with status 0 only if the demo worked. Default: until Ctrl-C."`
}

// A stage is a demo's folder and processes.
type stage struct {
	*app
	dir     string
	program string
	nodes   []*launch.Node
}

func (c *demoCmd) Run(a *app) error {
	demo, err := choose("--role", c.Role, demos)
	if err != nil {
		return err
	}
	s := &stage{app: a}
	if s.program, err = launch.Program(); err != nil {
		return err
	}
	if s.dir, err = os.MkdirTemp("", "fieldgate-"); err != nil {
		return err
	}
	defer os.RemoveAll(s.dir)

	ctx := a.ctx
	if c.For > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, c.For)
		defer cancel()
	}
	err = demo(ctx, s)
	for _, n := range s.nodes {
		if stopped := n.Stop(); stopped != nil {
			err = errors.Join(err, fmt.Errorf("%s: %w", n.Name, stopped))
		}
	}
	return err
}

// start runs a node until the demo ends. tables is its config below [node].
func (s *stage) start(name, tables string) (*launch.Node, error) {
	n, err := launch.New(s.program, s.dir, name, tables)
	if err == nil {
		err = n.Start(s.ctx)
	}
	if err != nil {
		return nil, err
	}
	s.nodes = append(s.nodes, n)
	return n, nil
}

// suggest prints a fieldctl command to try, against n if that is not nil.
func (s *stage) suggest(n *launch.Node, command string) {
	if n != nil {
		command = "--to unix:" + n.Socket + " " + command
	}
	fmt.Fprintf(s.out, "  %s %s\n", os.Args[0], command)
}
