//go:build linux

package qemu

import (
	"cmp"
	"os"
	"strconv"
	"testing"
)

// Cuts returns how many power cuts a test is to make, and the seed of their moments:
// FIELDGATE_CUTS, by default 3, and FIELDGATE_SEED, by default 1.
func Cuts(t *testing.T) (cuts int, seed uint64) {
	t.Helper()
	cuts, err := strconv.Atoi(cmp.Or(os.Getenv("FIELDGATE_CUTS"), "3"))
	check(t, err)
	seed, err = strconv.ParseUint(cmp.Or(os.Getenv("FIELDGATE_SEED"), "1"), 10, 64)
	check(t, err)
	t.Logf("%d power cuts, with the seed %d", cuts, seed)
	return cuts, seed
}
