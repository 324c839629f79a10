package boot

import (
	"errors"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strings"
	"time"

	"golang.org/x/sys/unix"

	"github.com/fieldgate/fieldgate/firmware/card"
)

// IsInit reports whether this process is the init of a Fieldgate image. Being process 1 is not
// enough: so is a gateway in a container.
func IsInit() bool { return os.Getpid() == 1 && os.Args[0] == "/init" }

// Reboot asks init to shut down in order and start again.
func Reboot() error {
	if !IsFirmware() || os.Getppid() != 1 {
		return errors.New("this is not a Fieldgate board")
	}
	return unix.Kill(1, unix.SIGTERM)
}

// Main runs the board, and does not return. A step that fails is reported, and the boot goes on.
func Main() {
	runtime.GOMAXPROCS(1)
	stop := make(chan os.Signal, 1)
	signal.Notify(stop, unix.SIGTERM, unix.SIGINT)

	j := &journal{run: runDir, data: filepath.Join(DataDir, "boot")}
	j.note("mount the system", mountSystem())
	args := readText("/proc/cmdline")
	j.report.Board, j.report.Slot = readText("/etc/board"), card.Slot(kernelArg(args, "fieldgate.slot"))
	j.report.Trial = kernelArg(args, "fieldgate.trial") == "yes"
	say("%s, slot %s", j.report.Board, j.report.Slot)
	// The watchdog's driver comes first, so that another that hangs ends in a reset.
	first, others, _ := strings.Cut(readText("/etc/modules"), "\n")
	j.note("load kernel modules", loadModules(first))
	g := newGuard()
	early := g.start()
	j.note("load kernel modules", loadModules(others))
	if early != nil {
		j.note("start the watchdog", g.start())
	}
	j.report.Watchdog = g.timeout > 0
	j.note("bring up the loopback interface", raiseLoopback())

	seed := mountData(j)
	j.note("set the clock", raiseClock(j))
	j.begin(g.causedReset)
	go func() { j.note("grow the data partition", growData(j.current())) }()

	t := trial{j, stop}
	t.watch(trialLimit)
	s := supervisor{
		program: "/init", journal: j, extend: g.extend, restarted: t.restarted, timing: boardTiming,
		setups: setups(DataDir, filepath.Join(runDir, "defaults"), seed),
	}
	debug.FreeOSMemory()
	ending := s.run(stop)
	if ending == WatchdogReset {
		t.fail("the gateway hung or never started")
	}
	j.end(ending)
	shutDown(ending, g)
}

// shutDown leaves the card clean and restarts the board. After a hang it leaves that to the
// watchdog, whose reset goes deeper than the kernel's.
func shutDown(ending Ending, g *guard) {
	if ending == Shutdown {
		say("shutting down")
		g.extend(boardTiming.hang)
	}
	_ = unix.Kill(-1, unix.SIGKILL) // there is usually nobody left
	unix.Sync()
	if err := unix.Unmount(DataDir, 0); err != nil {
		say("unmount %s: %v", DataDir, err)
	}
	if ending == WatchdogReset {
		say("waiting for the watchdog to reset the board")
		time.Sleep(2 * g.timeout)
	}
	say("reboot: %v", unix.Reboot(unix.LINUX_REBOOT_CMD_RESTART))
	os.Exit(1) // the kernel panics, and so resets
}

// say writes a line to the console. The carriage return is needed once the gateway has made it raw.
func say(format string, args ...any) {
	text := strings.ReplaceAll(fmt.Sprintf(format, args...), "\n", "\r\n")
	fmt.Fprintf(os.Stderr, "fieldgate: %s\r\n", text)
}

func kernelArg(commandLine, name string) string {
	for arg := range strings.FieldsSeq(commandLine) {
		if value, ok := strings.CutPrefix(arg, name+"="); ok {
			return value
		}
	}
	return ""
}
