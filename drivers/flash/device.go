// Package flash finds removable drives, and opens them for writing only if that can harm nothing else.
package flash

import (
	"errors"
	"os"
)

// A Device is an open drive, or a file that stands for one.
type Device struct{ *os.File }

// Sync puts what was written on the medium. On Linux, what is read afterwards comes from there.
func (d Device) Sync() error { return errors.Join(d.File.Sync(), dropCache(d.File)) }

// A Drive is a whole disk.
type Drive struct {
	Path      string `json:"path"`
	Model     string `json:"model"`
	SizeBytes int64  `json:"size_bytes"`
	// Refusal says why it must not be written, and what to do. It is empty for a drive that may be.
	Refusal string `json:"refusal,omitempty"`
}
