package mib

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/firmware/diag"
	"github.com/fieldgate/fieldgate/firmware/service"
	wire "github.com/fieldgate/fieldgate/stack/mib"
)

const quickPoint = `id = 1, name = "p", period = "20ms"`

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for end := time.Now().Add(time.Minute); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(end) {
			t.Fatal("waited in vain for ", what)
		}
	}
}

func TestRecordsFollowTheRadioAndLeaveFromTheServicePort(t *testing.T) {
	listener := socket(t)
	b := newBench(t, withPoints(fmt.Sprintf("interface = 'radio'\nlisten = '%v'\ngroup = '%v'", loopback, listener.LocalAddr()), quickPoint))
	sub := b.Subscribe(1)
	b.start(b.Run)
	next(t, sub) // subscribers do not depend on the link
	eventually(t, "the fault", func() bool { return b.check("mib.send").Verdict == diag.Fail })
	b.wantCheck("mib.send", diag.Fail, "the radio is not up")

	b.env.Radio.Set(service.Link{Up: true, Name: "lo"})
	_, from, err := listener.Read(make([]byte, wire.MaxSize))
	if status, _ := b.status(); err != nil || from.String() != status.Listen {
		t.Fatalf("a record from %v, %v; the service port is %s", from, err, status.Listen)
	}
	b.wantCheck("mib.send", diag.Pass, "records sent")

	b.env.Radio.Set(service.Link{})
	eventually(t, "the fault", func() bool { return b.check("mib.send").Verdict == diag.Fail })
}

func TestAMissingInterfaceIsAFaultButNoRestart(t *testing.T) {
	b := newBench(t, withPoints("interface = 'absent0'", quickPoint))
	b.start(b.Run)
	eventually(t, "the fault", func() bool { return b.check("mib.send").Verdict == diag.Fail })
	b.wantCheck("mib.send", diag.Fail, `no such network interface: "absent0"`)
}

func TestATakenPortIsAnErrorOnlyIfItWasAskedFor(t *testing.T) {
	taken := socket(t).LocalAddr()
	b := newBench(t, withPoints(fmt.Sprintf("interface = 'lo'\nlisten = '%v'\ngroup = '%v'", taken, socket(t).LocalAddr()), quickPoint))
	if err := b.Run(context.Background()); err == nil {
		t.Error("Run took a port that was in use")
	}
	b.settings.anyPort = true
	conn, err := b.open("lo")
	if err != nil {
		t.Fatal(err)
	}
	conn.Close()
}
