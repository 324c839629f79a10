package main

import (
	"os"

	"github.com/fieldgate/fieldgate/tools/internal/cross"
)

// bench runs the stack's benchmarks that match a pattern, as ARM code.
func bench(pattern string) error {
	cmd, err := cross.StackTests(".", "-p=1", "-run=^$", "-bench="+pattern)
	if err != nil {
		return err
	}
	cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
	return cmd.Run()
}
