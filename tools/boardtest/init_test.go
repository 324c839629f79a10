//go:build board && linux

package boardtest

import (
	"strings"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/drivers/radio"
	"github.com/fieldgate/fieldgate/firmware/boot"
	"github.com/fieldgate/fieldgate/firmware/diag"
	"github.com/fieldgate/fieldgate/tools/internal/qemu"
)

// findGateway is a script that sets $gateway to the gateway's process number.
const findGateway = `for p in /proc/[0-9]*; do case "$(cat $p/cmdline 2>/dev/null)" in fieldgaterun*) gateway=${p#/proc/};; esac; done; `

func TestAKilledGatewayRestartsAndAHungOneResetsTheBoard(t *testing.T) {
	t.Parallel()
	m := qemu.New(t, workshop.Probed(t))
	m.PowerOn().PlugRadio("02:00:00:00:00:01")
	first := m.Until("the radio up", radioIs(radio.Up))
	m.Diagnosed("board.watchdog", diag.Pass, "running")
	m.Diagnosed("board.boot", diag.Pass, "boot 1 of qemu-virt, from slot a")

	m.Shell(findGateway + `kill -KILL $gateway`)
	s := m.Until("a second gateway process", func(s qemu.Status) bool { return s.Board.Restarts == 1 && s.Radio.State == radio.Up })
	if s.Board.Boots != 1 {
		t.Errorf("the board was reset: %+v", s.Board)
	}
	m.Diagnosed("board.gateway", diag.Warn, "SIGKILL")

	m.Await("the gateway failed")
	m.Shell(findGateway + `kill -STOP $gateway`)
	if before := m.AwaitReset(); !strings.Contains(before, "softdog: Initiating system reboot") {
		t.Errorf("it was not the watchdog that reset the board:\n%s", before)
	}
	s = m.Until("the radio up again", radioIs(radio.Up))
	if s.Board.Boots != 2 || s.Board.LastEnding != boot.WatchdogReset || s.Node.Name != first.Node.Name {
		t.Errorf("%+v", s)
	}
	m.Diagnosed("board.watchdog", diag.Warn, "watchdog reset")
	if crash := m.Ctl("board", "crash"); !strings.Contains(crash, "in boot 1: it stopped answering") || !strings.Contains(crash, "goroutine ") {
		t.Errorf("the crash has no stack traces:\n%s", crash)
	}
}

func TestTheSystemIsClosedAndIdle(t *testing.T) {
	long(t)
	t.Parallel()
	m := qemu.New(t, workshop.Probed(t))
	m.PowerOn().PlugRadio("02:00:00:00:00:01")
	m.Until("both links up", func(s qemu.Status) bool { return s.Radio.State == radio.Up && s.Wired.State == radio.Up })
	if out := m.Shell(`touch /new 2>&1 || true`); !strings.Contains(out, "Read-only") {
		t.Errorf("the system can be written: %s", out)
	}
	m.Eventually(func() string {
		const jdssPort = ":B6B2 "
		return m.Shell(`cat /proc/net/tcp* /proc/net/udp /proc/net/udp6 | grep -v -e local_address -e '` + jdssPort + `' || true`)
	})
	orphan := m.Shell(`sleep 1 >/dev/null & echo $!`)
	m.Eventually(func() string { return m.Shell(`cat /proc/` + orphan + `/stat 2>/dev/null || true`) })

	// The kernel finishes its own writes within a few rounds; after that there must be none.
	const written = `sync; awk '{print $7}' /sys/block/vda/stat`
	m.Eventually(func() string {
		before := m.Shell(written)
		time.Sleep(10 * time.Second)
		if after := m.Shell(written); after != before {
			return "an idle board keeps writing to its card"
		}
		return ""
	})
	t.Log("resident memory of init, then the gateway:\n" + m.Shell(findGateway+`grep -hE 'VmRSS|RssAnon' /proc/1/status /proc/$gateway/status`))
}

func TestTimeIsTrustedFromSNTPAndNeverStartsEarlier(t *testing.T) {
	long(t)
	t.Parallel()
	m := qemu.New(t, workshop.Stock(t, "qemu-virt"))
	m.Card.Configure("[radio]\naddress = \"192.0.2.1/24\"\n[clock]\nsntp = \"192.0.2.123\"\n")
	m.PowerOn().Diagnosed("clock.trusted", diag.Warn, "no time source")

	future := time.Now().AddDate(15, 0, 0) // past the end of NTP's first era, and of 32-bit time
	m.Air.Add(host("192.0.2.123"))
	m.Air.Add(timeServer(future))
	m.PlugRadio("02:00:00:00:00:01")
	s := m.Until("trusted time", func(s qemu.Status) bool { return s.Clock.Trusted })
	if s.Clock.Source != "sntp" || s.Clock.Time.Sub(future).Abs() > qemu.Patience {
		t.Errorf("%+v", s.Clock)
	}
	m.Diagnosed("clock.trusted", diag.Pass, "sntp")

	m.PullRadio()
	m.Await("slot a")
	m.Ctl("board", "reboot")
	m.AwaitReset()
	after := m.Until("an answer", answering)
	if after.Clock.Trusted || after.Clock.Time.Before(s.Clock.Time) || after.Board.LastEnding != boot.Shutdown {
		t.Errorf("the clock read %v before the reboot, and then: %+v", s.Clock.Time, after)
	}
}
