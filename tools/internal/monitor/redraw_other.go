//go:build !windows

package monitor

import "os"

// EnableRedraw prepares a terminal for a Screen's control codes, and reports whether it can take them.
func EnableRedraw(*os.File) bool { return true }
