// Command fieldctl configures, uses and diagnoses Fieldgate nodes.
//
// Each command is a file that registers a kong command with a Run(*app) method.
package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"syscall"

	"github.com/alecthomas/kong"

	"github.com/fieldgate/fieldgate/tools/internal/display"
)

type command struct {
	name   string
	option kong.Option
}

var commands []command

// register adds a top-level command.
func register[T any](name, help string, cmd *T) {
	commands = append(commands, command{name, kong.DynamicCommand(name, help, "", cmd)})
}

// A usageError makes the exit status 2.
type usageError struct{ error }

// errReported makes the exit status 1 when the command has already said why.
var errReported = errors.New("failed")

func main() { os.Exit(run(os.Args[1:])) }

func run(args []string) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second Ctrl-C kills
	a := &app{ctx: ctx, in: os.Stdin, out: os.Stdout, log: os.Stderr}
	defer a.close()

	options := []kong.Option{
		kong.Name("fieldctl"),
		kong.Description("Configure, use and diagnose Fieldgate nodes."),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true, NoExpandSubcommands: true}),
		kong.Vars{"formats": names(decoders), "roles": names(demos)},
	}
	slices.SortFunc(commands, func(a, b command) int { return cmp.Compare(a.name, b.name) })
	for _, c := range commands {
		options = append(options, c.option)
	}
	parser := kong.Must(&a.globals, options...)
	if len(args) > 0 && args[0] == completeVerb {
		complete(a.out, parser.Model.Node, args[1:])
		return 0
	}
	parsed, err := parser.Parse(args)
	if err != nil {
		err = usageError{err}
	} else {
		err = parsed.Run(a)
	}

	if _, wrongUsage := errors.AsType[usageError](err); wrongUsage {
		fmt.Fprintf(a.log, "fieldctl: %s\nRun with --help for usage.\n", display.Lines(err.Error()))
		return 2
	}
	if err == nil {
		return 0
	}
	if !errors.Is(err, errReported) {
		fmt.Fprintln(a.log, display.Lines(err.Error()))
	}
	return 1
}
