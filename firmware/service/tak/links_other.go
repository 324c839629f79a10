//go:build !linux

package tak

import "context"

// watchLinks never signals: away from Linux, the interface must be there from the start.
func watchLinks(chan<- struct{}) (func(context.Context) error, error) {
	return func(context.Context) error { return nil }, nil
}
