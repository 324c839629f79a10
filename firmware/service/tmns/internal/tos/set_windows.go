package tos

import (
	"errors"
	"syscall"
)

// Set accepts only best effort, since Windows marks packets by its QoS policy alone.
func Set(_ syscall.RawConn, dscp uint8) error {
	if dscp != 0 {
		return errors.New("a program cannot choose its DSCP on Windows: use a QoS policy")
	}
	return nil
}
