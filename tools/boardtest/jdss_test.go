//go:build board && linux

package boardtest

import (
	"fmt"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/drivers/radio"
	"github.com/fieldgate/fieldgate/drivers/usb"
	"github.com/fieldgate/fieldgate/firmware/card"
	"github.com/fieldgate/fieldgate/firmware/diag"
	"github.com/fieldgate/fieldgate/firmware/service/jdss"
	"github.com/fieldgate/fieldgate/firmware/update"
	"github.com/fieldgate/fieldgate/tools/internal/qemu"
	"github.com/fieldgate/fieldgate/tools/internal/rig"
	"github.com/fieldgate/fieldgate/tools/internal/traffic"
)

// soldier returns the config of a gateway that repairs losses within seconds.
func soldier(system int) string {
	return fmt.Sprintf(`[jdss]
country = 528
system = %d
[jdss.timers]
heartbeat_interval = "3s"
sync_request_min_interval = "2s"
sync_request_random_back_off_timer_interval = "1s"
`, system)
}

// say has a gateway send a chat message.
func say(t *testing.T, m *qemu.Machine, text string) {
	t.Helper()
	message := traffic.NewSquad(text, 1, uint64(time.Now().UnixNano())).Chat(m.Until("an answer", answering).Clock.Time, text)
	m.Ctl("jdss", "send", rig.WriteFile(t, t.TempDir(), "chat.xml", string(message)))
}

// hears waits until a gateway has delivered a message with the text.
func hears(m *qemu.Machine, text string) {
	qemu.Watch(m, "jdss.watch", jdss.WatchParams{After: new(uint64)}, func(r jdss.Received) bool { return strings.Contains(r.XML, text) })
}

// This test runs alone. The model's timers tick at their real rate, and on a small share of a core
// they leave the guest too little to meet its own deadlines.
func TestANanoPiBootsToARadioThatIsUpAndTakesAnUpdate(t *testing.T) {
	spec := workshop.Spec(t, "nanopi-neo")
	// Write-protecting a module stops all four cores and flushes 200,000 pages from each one's TLB.
	// That takes an emulator so long that the kernel takes it for a hang.
	spec.Board.KernelArgs += " nr_cpus=1 rodata=off"
	m := qemu.New(t, workshop.Build(t, "nanopi-neo-emulated", spec))
	m.Console.SetNoise(500)
	m.PowerOn().PlugRadio("02:00:00:00:00:01")
	if out := m.Ctl("status"); !strings.Contains(out, "nanopi-neo") { // asked from the first byte of the boot on
		t.Errorf("status printed:\n%s", out)
	}
	s := m.Until("the radio up", upAs(usb.ECM, "cdc_ether"))
	if !strings.HasPrefix(s.Radio.Address.String(), "10.47.231.") || !strings.HasPrefix(s.Node.Name, "fieldgate-") || !s.Board.Watchdog {
		t.Errorf("%+v", s)
	}
	m.Diagnosed("board.boot", diag.Pass, "from slot a")

	m.Console.SetNoise(0)
	f := newFleet(t)
	bundle, _ := f.release(spec, "v2")
	refuses(t, m, "fieldctl config set update.trust", bundle)
	m.Ctl("config", "set", "update.trust", update.KeyOf(f.key).String(), "update.settle", "2s")
	m.Ctl("update", "--no-wait", bundle)
	m.Await("reboot: Restarting system")
	m.PowerCut() // the model has no reset
	if s := m.PowerOn().Until("a verdict", settled); s.Update.Version != "v2" || s.Board.Slot != card.SlotB {
		t.Errorf("%+v", s)
	}
}

func TestTwoGatewaysTalkThroughAReplugAndKeepSilence(t *testing.T) {
	t.Parallel()
	alpha, bravo := qemu.New(t, workshop.Stock(t, "qemu-virt")), qemu.New(t, workshop.Stock(t, "qemu-virt"))
	bravo.Air = alpha.Air
	alpha.Card.Configure(soldier(1))
	bravo.Card.Configure("[radio]\nconfiguration = 2\n" + soldier(2))
	alpha.PowerOn().PlugRadio("02:00:00:00:0a:01")
	bravo.PowerOn().PlugRadio("02:00:00:00:0b:01")
	alpha.Until("ECM up", upAs(usb.ECM, "cdc_ether"))
	bravo.Until("RNDIS up", upAs(usb.RNDIS, "rndis_host"))
	say(t, alpha, "from alpha")
	hears(bravo, "from alpha")

	bravo.PullRadio()
	bravo.Until("no radio", radioIs(radio.Absent))
	say(t, alpha, "while you were away")
	say(t, bravo, "while I was away")
	bravo.PlugRadio("02:00:00:00:0b:02")
	hears(bravo, "while you were away")
	hears(alpha, "while I was away")

	// A new radio after a power cut would have the kernel probe, announce and join its groups.
	bravo.Ctl("jdss", "silence", "on")
	bravo.PowerCut()
	const lastMAC = "\x02\x00\x00\x00\x0b\x03"
	var frames atomic.Int32
	alpha.Air.Add(func(frame []byte) []byte {
		if string(frame[6:12]) == lastMAC {
			frames.Add(1)
		}
		return nil
	})
	bravo.PowerOn().PlugRadio("02:00:00:00:0b:03")
	bravo.Until("the radio up and silent", func(s qemu.Status) bool { return s.Radio.State == radio.Up && s.Radio.Silent })
	say(t, alpha, "to the silent")
	say(t, bravo, "from the silent")
	hears(bravo, "to the silent")
	wantText(t, bravo.Ctl("config", "set", "jdss.exi_effort", "fast"), "restarted: jdss") // and not the radio, which must follow the new one
	if n := frames.Load(); n > 0 {
		t.Errorf("%d frames were sent in radio silence", n)
	}
	bravo.Ctl("jdss", "silence", "off")
	if hears(alpha, "from the silent"); frames.Load() == 0 {
		t.Error("the test does not hear this radio")
	}
}
