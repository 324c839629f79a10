//go:build !linux

package gadget

import "errors"

func mountConfigFS(string) error { return errors.New("a USB gadget works only on Linux") }
