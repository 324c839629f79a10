//go:build !linux

package erase

import "errors"

// Trim tells the device under dir's file system which blocks are free. It works only on Linux.
func Trim(string) error { return errors.ErrUnsupported }
