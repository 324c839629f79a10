// Package boot is the firmware's init. As process 1 it prepares the system, runs the gateway as
// its only child, and feeds the hardware watchdog for as long as that child shows signs of life.
//
// It reads no config, so no config can stop a board from booting. What it finds and does, it
// leaves in a Report for the gateway to show.
package boot

import (
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/fieldgate/fieldgate/firmware/card"
)

// DataDir is where the data partition is mounted, or the RAM that stands in for a damaged one.
const DataDir = "/data"

const (
	runDir     = "/run/fieldgate"
	reportName = "boot.json"
	crashName  = "crash.json"
	// firmwareVariable marks the gateway as a child of this init.
	firmwareVariable = "FIELDGATE_FIRMWARE"
)

// An Ending is how a boot ended.
type Ending string

// The endings.
const (
	FirstBoot     Ending = "none"       // there is no record of an earlier boot
	Shutdown      Ending = "shutdown"   // it was asked to
	WatchdogReset Ending = "watchdog"   // the gateway or the kernel hung
	PowerLoss     Ending = "power_loss" // or a fault of the kernel that the hardware cannot tell from it
)

// A Report is init's account of this boot.
type Report struct {
	Board string    `json:"board"`
	Slot  card.Slot `json:"slot"`
	// Trial says that the boot loader started this slot as an update to be tried.
	Trial bool `json:"trial,omitempty"`
	// Card is the card's block device, such as /dev/mmcblk0, and Data that of its data partition.
	Card string `json:"card,omitempty"`
	Data string `json:"data,omitempty"`
	// DataError says why the data partition is not in use.
	DataError string `json:"data_error,omitempty"`
	// OldErrors is what CountErrors gave when the partition was mounted.
	OldErrors int `json:"old_errors,omitempty"`

	// Config is the file that the gateway runs on. ConfigError says why it is not the board's own.
	Config      string `json:"config"`
	ConfigError string `json:"config_error,omitempty"`

	Boots      int    `json:"boots"`
	LastEnding Ending `json:"last_ending"`
	// Watchdog says that a hardware watchdog is running.
	Watchdog bool `json:"watchdog"`
	// Restarts counts the times in this boot that the gateway ended unasked, and LastExit says how.
	Restarts int    `json:"restarts"`
	LastExit string `json:"last_exit,omitempty"`
	// Problems lists the steps of the boot that failed.
	Problems []string `json:"problems,omitempty"`
}

// CountErrors returns how much damage the kernel has found in the data partition, in any boot.
func (r Report) CountErrors() int {
	// The file is missing when RAM stands in for the partition.
	count, _ := strconv.Atoi(readText(filepath.Join("/sys/fs/ext4", filepath.Base(r.Data), "errors_count")))
	return count
}

// A Crash is the last time, in this boot or an earlier one, that the gateway ended unasked or hung.
type Crash struct {
	Time   time.Time `json:"time"`
	Boot   int       `json:"boot"`
	Reason string    `json:"reason"`
	// Output is the last 64 KiB that the gateway wrote: its log, then any stack traces.
	Output string `json:"output"`
}

// IsFirmware reports whether this process is a gateway that init started.
func IsFirmware() bool { return os.Getenv(firmwareVariable) != "" }

// ReadReport returns init's current report.
func ReadReport() (r Report, err error) {
	err = load(filepath.Join(runDir, reportName), &r)
	return r, err
}

// ReadCrash returns the last crash. The error is fs.ErrNotExist if there has been none.
func ReadCrash() (c Crash, err error) {
	err = load(filepath.Join(runDir, crashName), &c)
	return c, err
}
