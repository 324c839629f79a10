package jdss

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/fieldgate/fieldgate/stack/xsd"
)

// ReadSchemas loads XSD files, with all that they include and import, up to limit bytes in all.
func ReadSchemas(paths []string, limit int64) (*xsd.Schema, error) {
	names := make([]string, len(paths))
	for i, path := range paths {
		absolute, err := filepath.Abs(path) // one file has one name, however it is reached
		if err != nil {
			return nil, err
		}
		names[i] = filepath.ToSlash(absolute)
	}
	left := limit
	return xsd.LoadFunc(func(name string) ([]byte, error) {
		info, err := os.Stat(name)
		switch {
		case err != nil:
			return nil, err
		case !info.Mode().IsRegular():
			return nil, fmt.Errorf("%s is not a file", name)
		case info.Size() > left:
			return nil, fmt.Errorf("with %s the schemas come to more than %d MiB", name, limit>>20)
		}
		left -= info.Size()
		return os.ReadFile(name)
	}, names...)
}
