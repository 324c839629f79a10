//go:build !libusb

package usb

import "errors"

var errNoLibUSB = errors.New("this build has no libusb: use a binary from `make firmware`, or name the interface")

func readDescriptors() ([]Device, error) { return nil, errNoLibUSB }

func resetDevice(Device) error { return errNoLibUSB }
