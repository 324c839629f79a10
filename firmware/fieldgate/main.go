// Command fieldgate is the gateway.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"syscall"

	"github.com/fieldgate/fieldgate/firmware/boot"
	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/node"
)

const usage = `Usage:
  fieldgate run [--config FILE]   run the gateway; with no file, a JDSS gateway on loopback
  fieldgate version
`

func main() {
	if boot.IsInit() {
		boot.Main()
	}
	os.Exit(command(os.Args[1:]))
}

// command returns the exit status: 0 done, 1 failed, 2 wrong usage.
func command(args []string) int {
	if len(args) == 0 {
		return wrongUsage(errors.New("no command"))
	}
	switch args[0] {
	case "run":
		return runCommand(args[1:])
	case "version", "--version":
		fmt.Printf("fieldgate %s %s/%s\n", node.Version(), runtime.GOOS, runtime.GOARCH)
		return 0
	case "help", "--help", "-h":
		fmt.Print(usage)
		return 0
	}
	return wrongUsage(fmt.Errorf("unknown command %q", args[0]))
}

func wrongUsage(err error) int {
	fmt.Fprintf(os.Stderr, "fieldgate: %v\n%s", err, usage)
	return 2
}

func runCommand(args []string) int {
	flags := flag.NewFlagSet("run", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	path := flags.String("config", "", "")
	switch err := flags.Parse(args); {
	case errors.Is(err, flag.ErrHelp):
		return command([]string{"help"})
	case err != nil:
		return wrongUsage(err)
	case flags.NArg() > 0:
		return wrongUsage(fmt.Errorf("unexpected argument %q", flags.Arg(0)))
	}
	if err := run(*path); err != nil {
		fmt.Fprintln(os.Stderr, err)
		return 1
	}
	return 0
}

func run(path string) error {
	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGTERM, os.Interrupt)
	defer stop()
	context.AfterFunc(ctx, stop) // a second signal kills
	limitMemory()
	n, err := open(path)
	if err != nil {
		return err
	}
	go heartbeat(ctx, n.Mux())
	return n.Run(ctx)
}

func open(path string) (*node.Node, error) {
	if path != "" {
		return node.Open(path, os.Stderr)
	}
	file, err := config.Parse("built-in config", []byte(node.DefaultConfig))
	if err != nil {
		return nil, err
	}
	return node.New(file, os.Stderr)
}
