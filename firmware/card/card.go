// Package card is the layout of a board's SD card, shared by the image builder, the laptop and the
// board. It is pure Go and needs no file system driver: everything it touches is raw sectors.
//
//	 0 MiB  partition table, then the boot loader
//	 4 MiB  partition 1, FAT: boot script, loader settings, notices; the board never writes here
//	 8 MiB  boot state, first copy
//	12 MiB  boot state, second copy
//	16 MiB  seed: the files that a new data partition starts with
//	32 MiB  partition 2, raw: system slot a
//	64 MiB  partition 3, raw: system slot b
//	96 MiB  partition 4, ext4: config and state, to the end of the card
//
// Areas start on 4 MiB bounds, the usual erase unit of a card, so that losing power while one is
// written leaves the others alone.
package card

import "io"

// SectorSize is the unit of every read and write, as raw disks on Windows and macOS require.
const SectorSize = 512

const mib = 1 << 20

// A Region is a run of whole sectors, in bytes from the start of the card.
type Region struct{ Offset, Size int64 }

// End is the offset of the first byte after r.
func (r Region) End() int64 { return r.Offset + r.Size }

// The areas of layout version 1.
var (
	LoaderArea = Region{SectorSize, 4*mib - SectorSize}
	BootArea   = Region{4 * mib, 4 * mib}
	StateAreas = [2]Region{{8 * mib, SectorSize}, {12 * mib, SectorSize}}
	SeedArea   = Region{16 * mib, 16 * mib}
	// DataArea is the data partition as an image has it; Fit lengthens it.
	DataArea = Region{96 * mib, 32 * mib}

	slotAreas = [2]Region{{32 * mib, 32 * mib}, {64 * mib, 32 * mib}}
)

// DataPartition is the number of the data partition.
const DataPartition = 4

// A Disk is a card or an image of one. *os.File is a Disk.
type Disk interface {
	io.ReaderAt
	io.WriterAt
	Sync() error
}

// store writes b, padded to whole sectors, and returns once it is on the medium.
func store(d Disk, offset int64, b []byte) error {
	padded := make([]byte, sectors(len(b))*SectorSize)
	copy(padded, b)
	if _, err := d.WriteAt(padded, offset); err != nil {
		return err
	}
	return d.Sync()
}

// load reads n bytes, by way of whole sectors.
func load(r io.ReaderAt, offset int64, n int) ([]byte, error) {
	b := make([]byte, sectors(n)*SectorSize)
	if _, err := r.ReadAt(b, offset); err != nil {
		return nil, err
	}
	return b[:n], nil
}

func sectors(bytes int) int { return (bytes + SectorSize - 1) / SectorSize }
