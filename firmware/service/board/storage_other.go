//go:build !linux

package board

import (
	"errors"

	"github.com/fieldgate/fieldgate/firmware/boot"
)

func readStorage(boot.Report) (Storage, error) { return Storage{}, errors.New("a board runs Linux") }
