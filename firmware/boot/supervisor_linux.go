package boot

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"time"

	"golang.org/x/sys/unix"

	"github.com/fieldgate/fieldgate/drivers/watchdog"
)

type timing struct {
	start time.Duration // from starting the gateway to its first heartbeat
	hang  time.Duration // between heartbeats
	grace time.Duration // from asking it to stop to killing it
	// The pause before a restart doubles from firstPause to lastPause, and starts over after a run of that length.
	firstPause, lastPause time.Duration
}

var boardTiming = timing{2 * time.Minute, 30 * time.Second, 5 * time.Second, 250 * time.Millisecond, 10 * time.Second}

// startTries is how often a setup may fail to start before the next is tried.
const startTries = 2

// A supervisor keeps the gateway running.
type supervisor struct {
	program   string
	setups    []setup
	journal   *journal
	timing    timing
	extend    func(time.Duration) // keeps the watchdog fed for so long
	restarted func()              // is told of each restart, once it is in the report

	beats    <-chan struct{}
	deadline time.Time // for the next heartbeat, from this gateway process or a later one
}

// An outcome is how one run of the gateway ended.
type outcome struct {
	ending  Ending // empty if the boot goes on
	started bool
	reason  string
	output  string
}

// run returns when the boot is to end: on a signal from stop, or when the heartbeats have ceased.
func (s *supervisor) run(stop <-chan os.Signal) Ending {
	socket, err := s.listen()
	if err != nil {
		s.journal.note("listen for the gateway's heartbeat", err)
		return WatchdogReset
	}
	defer socket.Close()
	s.allow(s.timing.start)
	s.use(s.setups[0])
	for pause, failures := s.timing.firstPause, 0; ; pause = min(2*pause, s.timing.lastPause) {
		began := time.Now()
		o := s.runOnce(stop)
		if o.ending == Shutdown {
			return o.ending
		}
		say("the gateway failed: %s", o.reason)
		s.journal.crash(o.reason, o.output, o.ending != "")
		if o.ending != "" {
			return o.ending
		}
		s.journal.update(func(r *Report) { r.Restarts, r.LastExit = r.Restarts+1, o.reason })
		s.restarted()
		if failures++; o.started {
			failures = 0
			s.allow(s.timing.start)
		} else if failures == startTries && len(s.setups) > 1 {
			failures = 0
			s.fallBack(o)
		}
		if time.Since(began) >= s.timing.lastPause {
			pause = s.timing.firstPause
		}
		select {
		case <-stop:
			return Shutdown
		case <-time.After(pause):
		}
	}
}

func (s *supervisor) runOnce(stop <-chan os.Signal) (o outcome) {
	current := s.setups[0]
	env := append(watchdog.Environment(s.socketPath(), s.timing.hang),
		firmwareVariable+"=1", "STATE_DIRECTORY="+filepath.Join(current.dir, "state"))
	select {
	case <-s.beats: // the last of the process before
	default:
	}
	c, err := startChild(s.program, []string{"fieldgate", "run", "--config", current.config()}, env)
	if err != nil {
		if time.Now().After(s.deadline) {
			o.ending = WatchdogReset
		}
		o.reason = err.Error()
		return o
	}
	for {
		select {
		case <-s.beats:
			o.started = true
			s.allow(s.timing.hang)
		case status := <-c.exit:
			o.reason, o.output = describe(status), c.lastWords()
			return o
		case <-stop:
			s.extend(s.timing.hang)
			c.stop(unix.SIGTERM, 2*s.timing.grace)
			return outcome{ending: Shutdown}
		case <-time.After(time.Until(s.deadline)):
			c.stop(unix.SIGQUIT, s.timing.grace) // which makes Go print its stacks
			return outcome{WatchdogReset, o.started, "it stopped answering", c.lastWords()}
		}
	}
}

func (s *supervisor) allow(d time.Duration) {
	s.deadline = time.Now().Add(d)
	s.extend(d)
}

func (s *supervisor) use(next setup) {
	s.journal.note("write "+next.config(), provision(next.dir, next.seed))
	s.journal.update(func(r *Report) { r.Config = next.config() })
}

// fallBack moves on to the next setup. The report keeps the first error: that of the board's own config.
func (s *supervisor) fallBack(o outcome) {
	const longest = 1000
	why := fmt.Sprintf("%s does not start (%s): %s", s.setups[0].config(), o.reason,
		strings.ToValidUTF8(o.output[max(0, len(o.output)-longest):], ""))
	s.journal.update(func(r *Report) {
		if r.ConfigError == "" {
			r.ConfigError = why
		}
	})
	say("%s does not start; running on defaults", s.setups[0].config())
	s.setups = s.setups[1:]
	s.use(s.setups[0])
}

func (s *supervisor) socketPath() string { return filepath.Join(s.journal.run, "heartbeat") }

func (s *supervisor) listen() (net.Conn, error) {
	socket, err := net.ListenUnixgram("unixgram", &net.UnixAddr{Name: s.socketPath()})
	if err != nil {
		return nil, err
	}
	beats := make(chan struct{}, 1)
	s.beats = beats
	go func() {
		message := make([]byte, 64)
		for n, err := socket.Read(message); err == nil; n, err = socket.Read(message) {
			if text := string(message[:n]); (text == watchdog.Ready || text == watchdog.Alive) && len(beats) == 0 {
				beats <- struct{}{}
			}
		}
	}()
	return socket, nil
}
