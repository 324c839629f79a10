package boot

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/fieldgate/fieldgate/drivers/watchdog"
	"github.com/fieldgate/fieldgate/firmware/card"
)

// TestMain plays the gateway when a supervisor starts it. The config is a word that says how to behave.
func TestMain(m *testing.M) {
	if !IsFirmware() {
		os.Exit(m.Run())
	}
	path := os.Args[3]
	ctx, _ := signal.NotifyContext(context.Background(), unix.SIGTERM)
	behaviour, beats := readText(path), 0
	if behaviour == "broken" {
		fmt.Println(path + ":1: no good")
		os.Exit(1)
	}
	watchdog.Heartbeat(ctx, func() {
		if beats++; beats == 2 && behaviour == "hang" {
			time.Sleep(time.Hour)
		} else if beats == 3 && behaviour == "panic" {
			panic("out of luck")
		}
		os.WriteFile(path+".running", nil, 0o600)
	})
	os.WriteFile(path+".stopped", nil, 0o600)
}

type bench struct {
	*journal
	data   string
	stop   chan os.Signal
	ending chan Ending
}

func supervise(t *testing.T, config string, seed []card.File, hang time.Duration) bench {
	ram, err := os.MkdirTemp("", "fg") // short enough for a socket
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { os.RemoveAll(ram) })
	b := bench{data: t.TempDir(), stop: make(chan os.Signal, 1), ending: make(chan Ending, 1)}
	b.journal = &journal{run: ram, data: filepath.Join(b.data, "boot")}
	b.begin(false)
	os.WriteFile(filepath.Join(b.data, card.ConfigName), []byte(config), 0o600)
	program, _ := os.Executable()
	s := supervisor{program: program, setups: setups(b.data, ram, seed), journal: b.journal, extend: func(time.Duration) {}, restarted: func() {},
		timing: timing{time.Minute, hang, time.Minute, time.Millisecond, 10 * time.Millisecond}}
	go func() { b.ending <- s.run(b.stop) }()
	return b
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting for " + what)
		}
	}
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func savedCrash(t *testing.T, dir string) (c Crash) {
	t.Helper()
	if err := load(filepath.Join(dir, crashName), &c); err != nil {
		t.Fatal(err)
	}
	return c
}

func TestACrashIsKeptAndTheGatewayRestarted(t *testing.T) {
	b := supervise(t, "panic", nil, 8*time.Second)
	eventually(t, "a restart", func() bool { return b.current().Restarts > 0 })
	running := filepath.Join(b.data, card.ConfigName+".running")
	os.Remove(running)
	eventually(t, "a second process", func() bool { return exists(running) })
	b.stop <- unix.SIGTERM
	<-b.ending
	if c := savedCrash(t, b.journal.data); c.Reason != "exit status 2" || !strings.Contains(c.Output, "panic: out of luck") {
		t.Errorf("%+v", c)
	}
}

func TestAHangEndsTheBootWithAStackTrace(t *testing.T) {
	b := supervise(t, "hang", nil, 200*time.Millisecond)
	if ending := <-b.ending; ending != WatchdogReset {
		t.Errorf("ended by %s", ending)
	}
	if c := savedCrash(t, b.journal.data); !strings.Contains(c.Output, "watchdog.Heartbeat") {
		t.Errorf("%+v", c)
	}
}

func TestConfigsThatDoNotStartGiveWayToTheDefaultRole(t *testing.T) {
	b := supervise(t, "broken", []card.File{{Name: card.ConfigName, Data: []byte("broken")}}, time.Minute)
	role := filepath.Join(b.run, "role", card.ConfigName)
	eventually(t, "the default role", func() bool { return exists(role + ".running") })
	b.stop <- unix.SIGTERM
	if ending := <-b.ending; ending != Shutdown || !exists(role+".stopped") {
		t.Errorf("ended by %s, or without stopping the gateway", ending)
	}
	own := filepath.Join(b.data, card.ConfigName)
	if r := b.current(); r.Config != role || !strings.Contains(r.ConfigError, own+":1: no good") || readText(own) != "broken" {
		t.Errorf("%+v", r)
	}
}
