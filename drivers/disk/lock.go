package disk

import (
	"fmt"
	"io"
	"os"
)

// Lock takes the lock file at path, or fails if another process holds it.
// Closing the result, or the end of the process, releases it.
func Lock(path string) (io.Closer, error) {
	f, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return nil, err
	}
	if err := tryLock(f); err != nil {
		f.Close()
		return nil, fmt.Errorf("%s is held by another process (%w)", path, err)
	}
	return f, nil
}
