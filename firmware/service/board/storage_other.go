//go:build !linux

package board

import "errors"

func readStorage(string) (Storage, error) { return Storage{}, errors.New("a board runs Linux") }
