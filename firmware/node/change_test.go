package node

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/configure"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/upload"
)

func TestAChangeRestartsWhatItTouchesAndWhoeverFoundThat(t *testing.T) {
	useParts(t, "radio", "user", "net", "other", "bridge")
	b := newBench(t, "[radio]\nfinds_later = 'net'\n[user]\nholds = 'radio'\n[net]\n[other]\n[bridge]\nholds = 'net'\n")
	holdsTheRunningOne := func(holder, held string) {
		t.Helper()
		if s := b.setup.Load(); s.unit(holder).service.(*part).holds != s.unit(held).service {
			t.Fatalf("%s holds a %s that does not run", holder, held)
		}
	}
	b.restarts("other.value", "1", "other")
	b.restarts("other.value", `"1"`)
	b.restarts("node.name", "bravo")
	b.restarts("bridge.value", "1", "bridge")
	holdsTheRunningOne("bridge", "net")
	b.restarts("net.value", "1", "radio", "user", "net", "bridge")
	holdsTheRunningOne("bridge", "net")
	holdsTheRunningOne("user", "radio")
	b.restarts("net", "", "radio", "user", "bridge")
	b.restarts("net", "{}", "radio", "user", "net", "bridge") // they had found nothing
	if hello, _ := control.Call[Hello](t.Context(), b.client, "hello", control.None{}); hello.Node != "bravo" {
		t.Errorf("got %+v", hello)
	}
}

func TestCallsAndStreamsFollowAChange(t *testing.T) {
	useParts(t, "a", "b")
	b := newBench(t, "[a]\n[b]\n")
	watch := func(name string) chan error {
		ready, ended := make(chan struct{}), make(chan error, 1)
		go func() {
			ended <- control.Watch(t.Context(), b.client, name, control.None{}, func() { close(ready) }, func(string) error { return nil })
		}()
		<-ready
		return ended
	}
	touched, untouched := watch("a.watch"), watch("b.watch")
	b.restarts("a.value", "new", "a")
	if err := <-touched; codeOf(err) != control.Unavailable || !strings.Contains(err.Error(), "a is restarting") {
		t.Errorf("the stream ended with %v", err)
	}
	if got, err := control.Call[string](t.Context(), b.client, "a.value", control.None{}); got != "new" {
		t.Errorf("got %q, %v", got, err)
	}
	b.restarts("a", "")
	if _, err := control.Call[string](t.Context(), b.client, "a.value", control.None{}); codeOf(err) != control.UnknownCall || len(untouched) > 0 {
		t.Errorf("got %v, and %d other streams ended", err, len(untouched))
	}
}

func TestAServiceThatAlreadyFailedDoesNotBlockAChange(t *testing.T) {
	useParts(t, "a", "b")
	b := newBench(t, "[a]\nfails = true\n[b]\n")
	if out, err := b.set("a.value", "1"); err != nil || len(out.Warnings) != 1 {
		t.Errorf("got %+v, %v", out, err)
	}
	if _, err := b.set("b.panics", "true"); err == nil || !strings.Contains(err.Error(), "as asked") {
		t.Errorf("got %v", err)
	}
	b.restarts("a.fails", "", "a")
}

func TestFilesStayBesideTheConfig(t *testing.T) {
	useParts(t, "a")
	b := newBench(t, "[a]\n")
	sum, _ := upload.In(b.settings.stateDir).Put([]byte("x"))
	apply := func(name string, sum upload.Sum) error {
		p := configure.SetParams{Edits: []configure.Edit{{Key: "a.file", Value: &name}}}
		p.Files = configure.Files{name: sum}
		_, err := control.Call[configure.Outcome](t.Context(), b.client, "config.set", p)
		return err
	}
	for _, name := range []string{"../x", filepath.Join(b.dir, "x"), `d\x`, "a.toml", "state/a/x", "state/config/record.json", "state/lock", ""} {
		if err := apply(name, sum); codeOf(err) != control.Refused {
			t.Errorf("%q: got %v", name, err)
		}
	}
	if err := apply("x", upload.Sum{1}); err == nil || !strings.Contains(err.Error(), "not been uploaded") {
		t.Errorf("got %v", err)
	}
	if err := apply("d/x", sum); err != nil {
		t.Error(err)
	}
}

func TestAChangeThatCannotBeWrittenChangesNothing(t *testing.T) {
	useParts(t, "a")
	b := newBench(t, "[a]\n")
	obstacle := filepath.Join(b.dir, ".a.toml.fieldgate")
	os.Mkdir(obstacle, 0o700)
	before := b.units()[0]
	if _, err := b.set("a.value", "1"); err == nil || b.units()[0] != before {
		t.Fatalf("got %v", err)
	}
	os.Remove(obstacle)
	b.restarts("a.value", "1", "a")
}

func TestTheLogKeepsItsNewestRecordsAtTheLevelOfNow(t *testing.T) {
	useParts(t)
	b := newBench(t, "")
	b.log.Debug("unseen")
	if records, _ := b.history.after(0); records[len(records)-1].Message == "unseen" {
		t.Error("a record below the level was kept")
	}
	b.restarts("node.log_level", "Debug")
	for i := range 2 * historyRecords {
		b.log.Debug(fmt.Sprint(i), "long", strings.Repeat("x", 2*longestField))
	}
	var got []LogRecord
	err := control.Watch(t.Context(), b.client, "logs", LogsParams{}, nil, func(r LogRecord) error { got = append(got, r); return nil })
	if err != nil || len(got) != historyRecords || got[0].Message != fmt.Sprint(historyRecords) || len(got[0].Fields["long"]) > longestField+3 {
		t.Errorf("%d records, %v", len(got), err)
	}
}

func TestTwoNodesCannotShareAStateFolder(t *testing.T) {
	useParts(t)
	second, err := Open(newBench(t, "").path, io.Discard)
	if err == nil {
		err = second.Run(t.Context())
	}
	if err == nil || !strings.Contains(err.Error(), "a folder of its own") {
		t.Errorf("got %v", err)
	}
}

func TestTheRealServicesReadAFileAsItIsSaved(t *testing.T) {
	for text, want := range map[string]string{
		DefaultConfig: "<nil>",
		bareConfig:    "<nil>",
		"\ufeff[radio]\r\nrate = '9.6k'\r\n[jdss]\r\nprofile = 'VHF_9600'\r\n": "<nil>",
		"[jdss]\nprofile = 'vhf-960'":                                          `a.toml:2: jdss.profile "vhf-960" is not a choice: the nearest is "vhf-9600"`,
		"[jdds]":                                                               `a.toml:1: jdds is not a known key: did you mean "jdss"?`,
		"[node]\nname = ''":                                                    "a.toml:2: node.name must have 1 to 64 bytes",
		"[console]\npassword_hash = 'hush'":                                    "a.toml:2: console.password_hash is not a hash",
		"[console]\npassword = '********'":                                     "a.toml:2: console.password is masked",
		"[console]\nusb = 'of'":                                                `a.toml:2: console.usb "of" is not "auto", "off"`,
		"[console]\npassword = 'a'\npassword_hash = 'b'":                       "keep one of the two",
	} {
		file, err := config.Parse("a.toml", []byte(text))
		if err == nil {
			_, err = New(file, io.Discard)
		}
		if got := fmt.Sprint(err); !strings.Contains(got, want) || strings.Contains(got, "hush") {
			t.Errorf("%q: got %v", text, err)
		}
	}
}
