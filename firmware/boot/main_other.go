//go:build !linux

package boot

import "errors"

// IsInit reports whether this process is the init of a Fieldgate image.
func IsInit() bool { return false }

// Main runs the board. It does nothing except on Linux.
func Main() {}

// Reboot asks init to shut down in order and start again.
func Reboot() error { return errors.New("this is not a Fieldgate board") }
