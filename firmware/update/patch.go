package update

import (
	"crypto/sha256"
	"fmt"
	"io"
	"slices"
)

// BlockSize is the unit in which a new system is compared with the running one. Only the blocks
// that differ are sent, which leaves out the kernel and its modules unless they changed.
const BlockSize = 64 << 10

// sumSize keeps the list of sums short on a serial line. The whole system's SHA-256 is the safeguard.
const sumSize = 8

// BlockSums returns a short checksum of each block of a system, one after the other.
func BlockSums(system *io.SectionReader) ([]byte, error) {
	var sums []byte
	buffer := make([]byte, BlockSize)
	for offset := int64(0); offset < system.Size(); offset += BlockSize {
		block := buffer[:min(BlockSize, system.Size()-offset)]
		if _, err := system.ReadAt(block, offset); err != nil {
			return nil, err
		}
		sum := sha256.Sum256(block)
		sums = append(sums, sum[:sumSize]...)
	}
	return sums, nil
}

// Diff returns the numbers of the blocks of system that do not match sums, and those blocks joined.
func Diff(system, sums []byte) (numbers []int, patch []byte) {
	for n := 0; n*BlockSize < len(system); n++ {
		block := system[n*BlockSize : min((n+1)*BlockSize, len(system))]
		if sum := sha256.Sum256(block); len(sums) < (n+1)*sumSize || !slices.Equal(sum[:sumSize], sums[n*sumSize:][:sumSize]) {
			numbers, patch = append(numbers, n), append(patch, block...)
		}
	}
	return numbers, patch
}

// A Patched is a new system, read block by block from the old one and the result of Diff.
type Patched struct {
	Old, Patch io.ReaderAt
	Numbers    []int
}

// ReadAt implements io.ReaderAt.
func (p Patched) ReadAt(b []byte, offset int64) (done int, err error) {
	for done < len(b) {
		at := offset + int64(done)
		part, from := b[done:min(len(b), done+BlockSize-int(at%BlockSize))], p.Old
		if i, sent := slices.BinarySearch(p.Numbers, int(at/BlockSize)); sent {
			from, at = p.Patch, int64(i)*BlockSize+at%BlockSize
		}
		if n, err := from.ReadAt(part, at); n < len(part) {
			return done, fmt.Errorf("read block %d of the new system: %w", (offset+int64(done))/BlockSize, err)
		}
		done += len(part)
	}
	return done, nil
}
