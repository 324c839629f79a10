package card

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
)

// The table is an MBR, since the Allwinner boot ROM reads its loader from where a GPT would be.
// The layout's name and version stand in the boot code field, which no ARM board runs.
const (
	tableMagic   = "FIELDGATE-CARD"
	tableVersion = 1

	entriesOffset = 446
	entrySize     = 16
	bootable      = 0x80
	typeFAT12     = 0x01
	typeRaw       = 0xda
	typeLinux     = 0x83
)

// ErrNotCard reports a disk that does not hold a Fieldgate image.
var ErrNotCard = errors.New("not a Fieldgate card")

// WriteTable writes the partition table of a new image.
func WriteTable(d Disk) error {
	mbr := make([]byte, SectorSize)
	copy(mbr, tableMagic)
	mbr[len(tableMagic)] = tableVersion
	copy(mbr[440:], "FGAT")
	putEntry(mbr, 1, typeFAT12, BootArea)
	mbr[entriesOffset] = bootable
	putEntry(mbr, 2, typeRaw, SlotA.Area())
	putEntry(mbr, 3, typeRaw, SlotB.Area())
	putEntry(mbr, DataPartition, typeLinux, DataArea)
	mbr[510], mbr[511] = 0x55, 0xaa
	return store(d, 0, mbr)
}

// Identify checks that r holds this layout, and returns its data partition.
func Identify(r io.ReaderAt) (Region, error) {
	mbr, err := readTable(r)
	if err != nil {
		return Region{}, err
	}
	e := entry(mbr, DataPartition)
	return Region{
		Offset: int64(binary.LittleEndian.Uint32(e[8:])) * SectorSize,
		Size:   int64(binary.LittleEndian.Uint32(e[12:])) * SectorSize,
	}, nil
}

// Fit gives the data partition of a freshly written image the rest of a card of the given size,
// up to the 2 TiB that an MBR can address. The board grows the file system when it boots.
func Fit(d Disk, size int64) error {
	mbr, err := readTable(d)
	if err != nil {
		return err
	}
	if size < DataArea.End() {
		return fmt.Errorf("the card holds %d MiB and the image needs %d", size/mib, DataArea.End()/mib)
	}
	end := min(size, math.MaxUint32*SectorSize) / mib * mib
	putEntry(mbr, DataPartition, typeLinux, Region{DataArea.Offset, end - DataArea.Offset})
	return store(d, 0, mbr)
}

func readTable(r io.ReaderAt) ([]byte, error) {
	mbr, err := load(r, 0, SectorSize)
	if err != nil {
		return nil, fmt.Errorf("read the partition table: %w", err)
	}
	if string(mbr[:len(tableMagic)]) != tableMagic {
		return nil, ErrNotCard
	}
	if v := mbr[len(tableMagic)]; v != tableVersion {
		return nil, fmt.Errorf("the card has layout version %d and this release knows only %d", v, tableVersion)
	}
	return mbr, nil
}

func entry(mbr []byte, number int) []byte {
	return mbr[entriesOffset+(number-1)*entrySize:][:entrySize]
}

func putEntry(mbr []byte, number int, kind byte, r Region) {
	const noGeometry = "\xfe\xff\xff" // the cylinder, head and sector that mean "use the LBA"
	e := entry(mbr, number)
	copy(e[1:], noGeometry)
	e[4] = kind
	copy(e[5:], noGeometry)
	binary.LittleEndian.PutUint32(e[8:], uint32(r.Offset/SectorSize))
	binary.LittleEndian.PutUint32(e[12:], uint32(r.Size/SectorSize))
}
