package boot

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/fieldgate/fieldgate/firmware/card"
)

// cardWait is how long a card may take to appear after its driver is loaded.
const cardWait = 30 * time.Second

// mountData puts the data partition on DataDir and returns the card's seed. A partition that
// cannot be used is neither repaired nor formatted: RAM takes its place for this boot.
func mountData(j *journal) (seed []card.File) {
	disk, partition, err := findCard()
	if err == nil {
		j.report.Card, j.report.Data = disk.Name(), partition
		seed, err = card.ReadSeed(disk)
		j.note("read the files that the card was flashed with", err)
		disk.Close()
		err = mountPartition(partition)
		j.report.OldErrors = j.report.CountErrors()
	}
	if err != nil {
		j.report.DataError = err.Error()
		say("the data partition is damaged: %v; running on defaults, and nothing is erased", err)
		j.note("mount RAM for data", mount("tmpfs", DataDir, "tmpfs", harmless, "mode=0700,size=25%"))
	}
	return seed
}

// findCard goes by the partition table, since the names of disks depend on which driver is quicker.
func findCard() (disk *os.File, partition string, err error) {
	for deadline := time.Now().Add(cardWait); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		found, _ := filepath.Glob(fmt.Sprintf("/sys/block/*/*%d/partition", card.DataPartition)) // the pattern is valid
		for _, path := range found {
			parts := strings.Split(path, "/")
			partition = "/dev/" + parts[4]
			if _, err := os.Stat(partition); err != nil {
				continue
			}
			if disk, err = os.Open("/dev/" + parts[3]); err != nil {
				continue
			}
			if _, err := card.Identify(disk); err == nil {
				return disk, partition, nil
			}
			disk.Close()
		}
	}
	return nil, "", errors.New("found no disk with a Fieldgate partition table")
}

func mountPartition(device string) error {
	if err := mount(device, DataDir, "ext4", harmless|unix.MS_NOATIME, "errors=remount-ro"); err != nil {
		return err
	}
	// Damage to the top folder shows only once it is read, and a worn-out card turns read-only.
	_, err := os.ReadDir(DataDir)
	if err = errors.Join(err, unix.Access(DataDir, unix.W_OK)); err != nil {
		return errors.Join(fmt.Errorf("%s mounts but cannot be used: %w", device, err), unix.Unmount(DataDir, 0))
	}
	return nil
}

// growData makes the file system as large as its partition. The kernel journals the change,
// and does nothing if there is none to make.
func growData(r Report) error {
	if r.DataError != "" {
		return nil
	}
	device, err := os.Open(r.Data)
	if err != nil {
		return err
	}
	defer device.Close()
	size, err := device.Seek(0, io.SeekEnd)
	if err != nil {
		return err
	}
	dir, err := os.Open(DataDir)
	if err != nil {
		return err
	}
	defer dir.Close()
	const ext4Resize, blockSize = 0x40086610, 4096
	blocks := uint64(size / blockSize)
	// The kernel refuses a file system with recorded errors, which the storage check reports.
	if _, _, errno := unix.Syscall(unix.SYS_IOCTL, dir.Fd(), ext4Resize, uintptr(unsafe.Pointer(&blocks))); errno != 0 && errno != unix.EPERM {
		return errno
	}
	return nil
}
