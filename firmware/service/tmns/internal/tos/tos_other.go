//go:build !linux

package tos

import "syscall"

// Listen has nothing to prepare on this system.
func Listen(syscall.RawConn, string) error { return nil }

// Origin is always best effort on this system.
func Origin(syscall.RawConn) uint8 { return 0 }
