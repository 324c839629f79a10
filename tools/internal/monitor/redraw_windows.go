package monitor

import (
	"os"

	"golang.org/x/sys/windows"
)

// EnableRedraw prepares a terminal for a Screen's control codes, and reports whether it can take them.
func EnableRedraw(terminal *os.File) bool {
	var mode uint32
	console := windows.Handle(terminal.Fd())
	return windows.GetConsoleMode(console, &mode) == nil &&
		windows.SetConsoleMode(console, mode|windows.ENABLE_VIRTUAL_TERMINAL_PROCESSING) == nil
}
