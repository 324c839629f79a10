package flash

import (
	"io/fs"
	"path"
	"reflect"
	"strings"
	"testing"
	"testing/fstest"
)

// laptop is a made-up sysfs: a built-in disk, an eMMC, a USB reader and an SD slot with a card each, and an empty reader.
func laptop(changes map[string]string) machine {
	const usb = "pci0000:00/0000:00:14.0/usb2/2-1/2-1:1.0/host0/block"
	tree := fstest.MapFS{}
	for name, d := range map[string]struct{ place, number, size string }{
		"nvme0n1": {"pci0000:00/nvme/nvme0", "259", "1000215216"},
		"mmcblk0": {"platform/mmc0/block", "179", "61071360"},
		"mmcblk1": {"platform/mmc1/block", "180", "15523840"},
		"sda":     {"pci0000:00/ata1/host1/block", "8", "976773168"},
		"sdb":     {usb, "65", "62333952"},
		"sdc":     {usb, "66", "0"},
	} {
		dir := path.Join("sys/devices", d.place, name)
		tree["sys/block/"+name] = &fstest.MapFile{Mode: fs.ModeSymlink, Data: []byte(".." + strings.TrimPrefix(dir, "sys"))}
		files := map[string]string{"dev": d.number + ":0", "size": d.size, "ro": "0", name + "1/partition": "1", name + "1/dev": d.number + ":1"}
		for file, text := range changes {
			if file, ok := strings.CutPrefix(file, name+"/"); ok {
				files[file] = text
			}
		}
		for file, text := range files {
			tree[path.Join(dir, file)] = &fstest.MapFile{Data: []byte(text + "\n")}
		}
	}
	for file, text := range map[string]string{
		"sys/devices/platform/mmc0/block/mmcblk0/device/type": "MMC",
		"sys/devices/platform/mmc1/block/mmcblk1/device/type": "SD",
		"sys/devices/platform/mmc1/block/mmcblk1/device/name": "SC08G",
		"sys/devices/" + usb + "/sdb/device/vendor":           "Generic ",
		"sys/devices/" + usb + "/sdb/device/model":            "Card Reader   ",
		"proc/self/mountinfo":                                 "26 1 259:1 / / rw shared:1 - ext4 /dev/root rw\n" + changes["mount"],
		"proc/swaps":                                          "Filename Type Size Used Priority\n" + changes["swap"],
	} {
		tree[file] = &fstest.MapFile{Data: []byte(text)}
	}
	return machine{tree}
}

func TestOnlyRemovableDrivesWithACardAreListed(t *testing.T) {
	got, err := laptop(nil).removableDrives()
	want := []Drive{{"/dev/mmcblk1", "SC08G", 15523840 * 512, ""}, {"/dev/sdb", "Generic Card Reader", 62333952 * 512, ""}}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestGuards(t *testing.T) {
	for name, c := range map[string]struct{ number, change, to, want string }{
		"the root disk":       {"259:0", "", "", "system disk: /dev/nvme0n11 holds /"},
		"an unmounted disk":   {"8:0", "", "", "built into"},
		"a hot-swap bay":      {"8:0", "sda/removable", "1", "built into"},
		"eMMC":                {"179:0", "", "", "built into"},
		"a partition":         {"65:1", "", "", "name the whole drive, /dev/sdb"},
		"an empty reader":     {"66:0", "", "", "no card"},
		"an unknown number":   {"1:1", "", "", "cannot be checked"},
		"a locked card":       {"180:0", "mmcblk1/ro", "1", "write-protected"},
		"a mounted partition": {"65:0", "mount", `40 26 65:1 / /media/MY\040CARD rw - vfat /dev/disk/by-label/X rw`, "/dev/sdb1 is mounted on /media/MY CARD"},
		"a mounted drive":     {"65:0", "mount", "40 26 65:0 / /mnt rw - ext4 /dev/sdb rw", "umount /dev/sdb`"},
		"Btrfs":               {"65:0", "mount", "40 26 0:35 / /mnt rw - btrfs /dev/sdb1 rw", "mounted on /mnt"},
		"a system on USB":     {"65:0", "mount", "40 26 65:1 / /home rw - ext4 /dev/sdb1 rw\n41 26 65:1 /x /mnt rw - ext4 /dev/sdb1 rw", "system disk"},
		"swap":                {"65:0", "swap", "/dev/sdb1 partition 1024 0 -2", "swap"},
		"an encrypted volume": {"65:0", "sdb/sdb1/holders/dm-0", "", "part of /dev/dm-0"},
		"a like name mounted": {"65:0", "mount", "40 26 65:10 / /mnt rw - ext4 /dev/sdb10 rw", ""},
	} {
		d, err := laptop(map[string]string{c.change: c.to}).driveNumbered(c.number)
		if err != nil {
			d.Refusal = err.Error()
		}
		if !strings.Contains(d.Refusal, c.want) || c.want == "" && d.Refusal != "" {
			t.Errorf("%s: %+v", name, d)
		}
	}
}

func TestADriveIsRefusedWhenMountsAreUnknown(t *testing.T) {
	m := laptop(nil)
	delete(m.FS.(fstest.MapFS), "proc/self/mountinfo")
	if d, err := m.driveNumbered("65:0"); err != nil || !strings.Contains(d.Refusal, "may be mounted") {
		t.Errorf("%+v, %v", d, err)
	}
}
