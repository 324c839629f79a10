//go:build unix

package sensor

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// attach lays out a device as sysfs does: its files under devices, and a link from its class.
func attach(t *testing.T, sysfs, link, device, files string) {
	t.Helper()
	dir := filepath.Join(sysfs, "devices", device)
	for _, file := range strings.Fields(files) {
		name, text, _ := strings.Cut(file, "=")
		put(t, filepath.Join(dir, name), text+"\n")
	}
	os.MkdirAll(filepath.Join(sysfs, link), 0o755)
	if err := os.Symlink(dir, filepath.Join(sysfs, link, filepath.Base(dir))); err != nil {
		t.Fatal(err)
	}
}

func TestScan(t *testing.T) {
	sysfs, _ := filepath.EvalSymlinks(t.TempDir())
	attach(t, sysfs, "class/hwmon", "i2c/0-0048/hwmon/hwmon3", `name=lm75 temp10_input=1 temp2_input=1 temp2_label=LNA
		temp2_max=80000 temp2_crit=95000 in0_input=1 in0_min=0 in0_max=0 power1_average=1 pwm1=1 temp2_reset_input=1`)
	attach(t, sysfs, "class/hwmon", "empty/hwmon/hwmon4", "name=none")
	attach(t, sysfs, "bus/iio/devices", "spi/iio:device0", `name=adc in_temp_input=1 in_temp_raw=1
		in_voltage0_raw=1 in_voltage_scale=0.5 in_voltage0_offset=-100 in_intensity_ir_raw=1`)
	attach(t, sysfs, "class/thermal", "virtual/thermal/thermal_zone0", `type=cpu-thermal temp=1
		trip_point_0_type=passive trip_point_0_temp=70000 trip_point_1_type=critical trip_point_1_temp=100000`)

	hwmon, iio := sysfs+"/devices/i2c/0-0048/hwmon/hwmon*/", sysfs+"/devices/spi/iio:device*/"
	want := []Chip{
		{"lm75", "hwmon", []Channel{
			{Name: "in0", File: hwmon + "in0_input", Unit: "V", Scale: 0.001},
			{Name: "temp2", Label: "LNA", File: hwmon + "temp2_input", Unit: "degC", Scale: 0.001, High: new(80.0)},
			{Name: "temp10", File: hwmon + "temp10_input", Unit: "degC", Scale: 0.001},
			{Name: "power1_average", File: hwmon + "power1_average", Unit: "W", Scale: 1e-6},
		}},
		{"adc", "iio", []Channel{
			{Name: "temp", File: iio + "in_temp_input", Unit: "degC", Scale: 0.001},
			{Name: "intensity_ir", File: iio + "in_intensity_ir_raw", Scale: 1},
			{Name: "voltage0", File: iio + "in_voltage0_raw", Unit: "V", Scale: 0.0005, Offset: -0.05},
		}},
		{"cpu-thermal", "thermal", []Channel{
			{Name: "temp", File: sysfs + "/class/thermal/thermal_zone0/temp", Unit: "degC", Scale: 0.001, High: new(100.0)},
		}},
	}
	if diff := cmp.Diff(want, Scan(sysfs)); diff != "" {
		t.Error(diff)
	}
	if chips := Scan(t.TempDir()); chips != nil {
		t.Errorf("found %v in an empty folder", chips)
	}
}
