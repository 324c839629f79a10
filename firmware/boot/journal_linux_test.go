package boot

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/fieldgate/fieldgate/firmware/card"
)

func TestEachBootLearnsHowTheLastEnded(t *testing.T) {
	data := t.TempDir()
	for i, step := range []struct {
		hardware  bool
		want, end Ending
	}{
		{false, FirstBoot, ""}, {false, PowerLoss, Shutdown},
		{true, Shutdown, WatchdogReset}, // many boards reboot by way of the watchdog
		{false, WatchdogReset, ""}, {true, WatchdogReset, ""},
	} {
		j := &journal{run: t.TempDir(), data: data}
		j.begin(step.hardware)
		var r Report
		if err := load(filepath.Join(j.run, reportName), &r); err != nil || r.Boots != i+1 || r.LastEnding != step.want {
			t.Errorf("boot %d: %+v, %v", i+1, r, err)
		}
		if step.end != "" {
			j.end(step.end)
		}
	}
}

func TestACrashLoopWritesToTheCardRarely(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		j := &journal{run: t.TempDir(), data: t.TempDir()}
		j.crash("first", "", false)
		j.crash("second", "", false)
		if ram, card := savedCrash(t, j.run).Reason, savedCrash(t, j.data).Reason; ram != "second" || card != "first" {
			t.Errorf("RAM has the %s crash and the card the %s", ram, card)
		}
		time.Sleep(crashSaveGap)
		if j.crash("third", "", false); savedCrash(t, j.data).Reason != "third" {
			t.Error("a later crash was not saved")
		}
	})
}

func TestTheWatchdogIsFedOnlyUpToTheDeadline(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, began := &guard{timeout: 16 * time.Second}, time.Now()
		g.extend(10 * time.Second)
		time.AfterFunc(time.Minute+time.Second, func() { g.extend(time.Minute) })
		var fed []string
		g.feed(func() error {
			if fed = append(fed, time.Since(began).String()); len(fed) == 4 {
				return os.ErrClosed
			}
			return nil
		})
		if got := strings.Join(fed, " "); got != "0s 4s 8s 1m4s" {
			t.Errorf("fed at %s", got)
		}
	})
}

func TestProvisionNeverReplacesAConfig(t *testing.T) {
	dir := t.TempDir()
	for _, text := range []string{"first", "second"} {
		seed := []card.File{{Name: card.ConfigName, Data: []byte(text)}, {Name: "a/b.xsd", Data: []byte(text)}}
		if err := provision(dir, seed); err != nil || readText(filepath.Join(dir, card.ConfigName))+readText(filepath.Join(dir, "a/b.xsd")) != "firstfirst" {
			t.Errorf("after the %s seed: %v", text, err)
		}
	}
}

func TestLastWriteFindsTheNewestFile(t *testing.T) {
	dir, future := t.TempDir(), time.Now().AddDate(1, 0, 0).Truncate(time.Second)
	path := filepath.Join(dir, "state", "jdss", "log")
	if err := writeFile(path, nil); err != nil {
		t.Fatal(err)
	}
	os.Chtimes(path, future, future)
	if got := lastWrite(dir); !got.Equal(future) {
		t.Errorf("got %v", got)
	}
}

func TestTailKeepsTheEnd(t *testing.T) {
	var output tail
	output.Write([]byte(strings.Repeat("a", 3*keptOutput)))
	output.Write([]byte("end"))
	if got := output.String(); len(got) != keptOutput || !strings.HasSuffix(got, "aend") {
		t.Errorf("kept %d bytes", len(got))
	}
}
