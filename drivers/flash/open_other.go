//go:build !linux

package flash

import (
	"errors"
	"os"
)

var errNotLinux = errors.New("only on Linux can fieldctl list drives or write to one: " +
	"run `fieldctl flash IMAGE card.img --size any` with your other flags, and write card.img to the card with Raspberry Pi Imager or balenaEtcher")

// Drives lists the removable drives that have a card in them.
func Drives() ([]Drive, error) { return nil, errNotLinux }

// Open opens the drive at path for this process alone.
func Open(string) (Device, Drive, error) { return Device{}, Drive{}, errNotLinux }

func dropCache(*os.File) error { return nil }
