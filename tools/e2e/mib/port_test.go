//go:build linux

package mib

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fieldgate/fieldgate/firmware/control"
	mibservice "github.com/fieldgate/fieldgate/firmware/service/mib"
	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

func (a *antenna) wantPWM(want string) {
	a.t.Helper()
	if got, _ := os.ReadFile(filepath.Join(a.dir, "pwm")); string(got) != want {
		a.t.Errorf("the file holds %q, want %q", got, want)
	}
}

func TestSetReachesTheFile(t *testing.T) {
	a := started(t, "set_from = '127.0.0.1'\n"+frontEnd)
	at := rig.Call[struct{ MIB mibservice.Status }](a.Node, "status", control.None{}).MIB.Listen

	contains(t, succeed(t, a.hearing("set", "--antenna", "7", "front_end", "heater", "42")...), "heater 42 %")
	a.wantPWM("84\n")
	succeed(t, "mib", "set", "--at", at, "3", "2", "--", "-2")
	a.wantPWM("-4\n")
	contains(t, succeed(t, "mib", "set", "--at", at, "3", "2", "-1.5", "--json"), `"value":-1.5`)
	a.wantPWM("-3\n")

	fail(t, 1, "from -10 to 100", "mib", "set", "--at", at, "3", "heater", "101")
	fail(t, 1, "not writable", "mib", "set", "--at", at, "3", "lna_temp", "1")
	fail(t, 1, "is antenna 7, not 8", "mib", "set", "--at", at, "--antenna", "8", "3", "heater", "1")
	fail(t, 1, `no point "heatr"`, "mib", "set", "--at", at, "3", "heatr", "1")
	fail(t, 2, "name the board", "mib", "set", "3", "heater", "1")
	a.wantPWM("-3\n")
	contains(t, a.Ctl("logs"), "from=127.0.0.1:", "point=heater", "value=42", "wrote=84")
}

func TestByDefaultThePortReadsButDoesNotSet(t *testing.T) {
	a := started(t, frontEnd)
	contains(t, a.Ctl("mib", "describe"), "antenna 7, device 3 (front_end)", "1 lna_temp double degC screen 100ms, archive 200ms up to 60", "-10 to 100")
	contains(t, succeed(t, a.hearing("describe", "--json", "--antenna", "7", "front_end")...), `"alarm_high":60`)
	contains(t, a.Ctl("mib", "get"), "lna_temp 21.5 degC", "phase NaN - empty")
	contains(t, a.Ctl("mib", "get", "--json", "3", "lna_temp"), `"name":"lna_temp","unit":"degC","value":21.5`)
	fail(t, 1, "set is off", a.To("mib", "set", "3", "heater", "1")...)
	a.wantPWM("0\n")
	fail(t, 1, "no record from antenna 8", a.hearing("get", "--antenna", "8", "--timeout", "200ms")...)
}

func TestScannedConfigRunsAsItIs(t *testing.T) {
	sysfs := rig.Dir(t)
	for _, chip := range []string{"class/hwmon/hwmon0", "class/hwmon/hwmon1"} {
		dir := filepath.Join(sysfs, chip)
		os.MkdirAll(dir, 0o700)
		for name, text := range map[string]string{
			"name": "lm75\n", "temp1_input": "42123\n", "temp1_label": "Dewar \"A\" °\n", "temp1_max": "40000\n",
			"power1_input": "2500000\n", "power1_label": "12\n",
		} {
			rig.WriteFile(t, dir, name, text)
		}
	}
	a := started(t, succeed(t, "mib", "scan", "--sysfs", sysfs))
	rig.Eventually(t, "the first readings", func() bool { return !strings.Contains(a.Ctl("mib", "get"), "empty") })
	contains(t, a.Ctl("mib", "get"), "lm75 sensor12 2.5 W", "lm75_2 dewar_a 42.123 degC", "high")
}
