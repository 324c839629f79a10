package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/fieldgate/fieldgate/firmware/update"
	"github.com/fieldgate/fieldgate/tools/internal/cross"
	"github.com/fieldgate/fieldgate/tools/internal/keyfile"
)

// writeBundle signs the system that a board's image would hold.
func writeBundle(b cross.Builder, board, keyPath string) error {
	if keyPath == "" {
		return errors.New("set KEY to the private key to sign with: `fieldctl keygen` makes one")
	}
	key, err := keyfile.ReadPrivate(keyPath)
	if err != nil {
		return err
	}
	spec, err := specOf(b, board)
	if err != nil {
		return err
	}
	system, err := spec.System()
	if err != nil {
		return err
	}
	bundle, err := update.Sign(system, key)
	if err != nil {
		return err
	}
	path := filepath.Join(dist, "fieldgate-"+board+".bundle")
	if err := errors.Join(os.WriteFile(path, bundle, 0o644), spec.WriteRecords(path)); err != nil {
		return err
	}
	fmt.Printf("%s  %d bytes, %s, signed by %s\n", path, len(bundle), spec.Version, update.KeyOf(key))
	return nil
}
