package flash

import (
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strconv"
	"strings"
)

// A machine is the root folder of a Linux computer, of which sys and proc are read.
type machine struct{ fs.FS }

const blockDir = "sys/block"

// text returns a small file without the white space around it, or "" if there is none.
func (m machine) text(parts ...string) string {
	data, _ := fs.ReadFile(m, path.Join(parts...))
	return strings.TrimSpace(string(data))
}

func (m machine) removableDrives() ([]Drive, error) {
	entries, err := fs.ReadDir(m, blockDir)
	if err != nil {
		return nil, err
	}
	drives := []Drive{}
	for _, e := range entries {
		if !m.removable(e.Name()) {
			continue
		}
		if d := m.drive(e.Name()); d.SizeBytes > 0 {
			drives = append(drives, d)
		}
	}
	return drives, nil
}

// driveNumbered returns the drive that has a device number, such as "8:16". Going by the number
// leaves no way round the guards through a link or a second device file.
func (m machine) driveNumbered(number string) (Drive, error) {
	entries, err := fs.ReadDir(m, blockDir)
	if err != nil {
		return Drive{}, err
	}
	for _, e := range entries {
		for i, dir := range m.parts(e.Name()) {
			if m.text(dir, "dev") != number {
				continue
			} else if i > 0 {
				return Drive{}, fmt.Errorf("it is a partition: name the whole drive, /dev/%s", e.Name())
			}
			return m.drive(e.Name()), nil
		}
	}
	return Drive{}, fmt.Errorf("/%s has no drive with the number %s, so it cannot be checked", blockDir, number)
}

func (m machine) drive(name string) Drive {
	dir := path.Join(blockDir, name)
	sectors, _ := strconv.ParseInt(m.text(dir, "size"), 10, 64) // none is a drive with no card
	model := m.text(dir, "device/vendor") + " " + m.text(dir, "device/model") + m.text(dir, "device/name") + m.text(dir, "loop/backing_file")
	d := Drive{Path: "/dev/" + name, Model: strings.TrimSpace(model), SizeBytes: sectors * 512}
	switch use := m.use(name); {
	case use != "":
		d.Refusal = use
	case !m.removable(name) && m.text(dir, "loop/backing_file") == "":
		d.Refusal = "it is a system disk, built into this computer: `fieldctl flash` lists the removable drives"
	case sectors == 0:
		d.Refusal = "it has no card in it"
	case m.text(dir, "ro") == "1":
		d.Refusal = "it is write-protected: slide the card's lock switch towards its contacts"
	}
	return d
}

// removable accepts what is on USB and what is an SD card. Many readers do not set the kernel's
// flag, and a hot-swap bay, which does, holds no card.
func (m machine) removable(name string) bool {
	place, _ := fs.ReadLink(m.FS, path.Join(blockDir, name))
	return strings.Contains(place, "/usb") && !strings.HasPrefix(name, "sr") || m.text(blockDir, name, "device/type") == "SD"
}

// parts returns the folder of a drive, and then those of its partitions.
func (m machine) parts(name string) []string {
	dirs := []string{path.Join(blockDir, name)}
	entries, _ := fs.ReadDir(m, dirs[0])
	for _, e := range entries {
		if dir := path.Join(dirs[0], e.Name()); m.text(dir, "partition") != "" {
			dirs = append(dirs, dir)
		}
	}
	return dirs
}

var systemFolders = []string{"/", "/boot", "/boot/efi", "/boot/firmware", "/home", "/usr", "/var"}

// use says what the computer is using a drive for, if anything.
func (m machine) use(name string) (use string) {
	mounts := m.text("proc/self/mountinfo")
	if mounts == "" {
		return "/proc/self/mountinfo cannot be read, so it may be mounted"
	}
	for _, dir := range m.parts(name) {
		device, number := "/dev/"+path.Base(dir), m.text(dir, "dev")
		for line := range strings.Lines(mounts) {
			// Btrfs gives a number of its own, so the source after the dash counts too.
			fields := strings.Fields(line)
			if len(fields) < 5 || fields[2] != number && !slices.Contains(fields[5:], device) {
				continue
			}
			if slices.Contains(systemFolders, fields[4]) {
				return fmt.Sprintf("it is a system disk: %s holds %s", device, fields[4])
			}
			use = fmt.Sprintf("%s is mounted on %s: run `umount %[1]s` first", device, strings.ReplaceAll(fields[4], `\040`, " "))
		}
		if slices.Contains(strings.Fields(m.text("proc/swaps")), device) {
			return fmt.Sprintf("it is a system disk: %s is swap space", device)
		}
		if holders, _ := fs.ReadDir(m, path.Join(dir, "holders")); len(holders) > 0 {
			return fmt.Sprintf("%s is part of /dev/%s, an encrypted, RAID or LVM volume: close that first", device, holders[0].Name())
		}
	}
	return use
}
