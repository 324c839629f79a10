package card

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
)

// A Slot is one of the two places for a system: a kernel, a device tree and a root file system.
type Slot string

// The slots.
const (
	SlotA Slot = "a"
	SlotB Slot = "b"
)

// Other returns the slot that s is not.
func (s Slot) Other() Slot {
	if s == SlotA {
		return SlotB
	}
	return SlotA
}

// Area returns where s is on the card.
func (s Slot) Area() Region {
	if s == SlotA {
		return slotAreas[0]
	}
	return slotAreas[1]
}

// A Header describes a system. It is the system's first sector, as lines of name=value that
// U-Boot imports; a U-Boot image with checksums of its own follows.
type Header struct {
	Board   string
	Version string
	// KernelArgs is the kernel's command line.
	KernelArgs string
}

const headerMagic = "fg_system=1\n"

// ErrEmptySlot reports a slot with no system in it.
var ErrEmptySlot = errors.New("the slot holds no system")

// NewSystem returns what a slot holds: h, then the U-Boot image.
func NewSystem(h Header, image []byte) ([]byte, error) {
	if strings.ContainsAny(h.Board+h.Version+h.KernelArgs, "\n\\\x00") {
		return nil, errors.New("a system's header cannot hold a line break or a backslash")
	}
	length := 1 + sectors(len(image))
	text := fmt.Sprintf("%sfg_board=%s\nfg_version=%s\nfg_sectors=%x\nfg_args=%s\n",
		headerMagic, h.Board, h.Version, length, h.KernelArgs)
	if len(text) >= SectorSize {
		return nil, fmt.Errorf("a system's header takes %d bytes and the limit is %d", len(text), SectorSize-1)
	}
	system := make([]byte, length*SectorSize)
	copy(system, text)
	copy(system[SectorSize:], image)
	return system, nil
}

// Reader returns the whole of slot s on the card r.
func (s Slot) Reader(r io.ReaderAt) *io.SectionReader {
	return io.NewSectionReader(r, s.Area().Offset, s.Area().Size)
}

// ReadHeader returns the header of the system in slot s.
func ReadHeader(r io.ReaderAt, s Slot) (Header, error) {
	h, _, err := ReadSystem(r, s)
	return h, err
}

// ReadSystem returns the header of the system in slot s, and all of that system.
func ReadSystem(r io.ReaderAt, s Slot) (Header, *io.SectionReader, error) {
	sector, err := load(r, s.Area().Offset, SectorSize)
	if err != nil {
		return Header{}, nil, fmt.Errorf("read slot %s: %w", s, err)
	}
	h, size, err := parseHeader(sector)
	return h, io.NewSectionReader(s.Reader(r), 0, size), err
}

// CheckSystem returns the header of a system of the given size, if it is whole and fits a slot.
func CheckSystem(system io.ReaderAt, size int64) (Header, error) {
	if room := SlotA.Area().Size; size > room {
		return Header{}, fmt.Errorf("the system takes %d bytes and a slot holds %d", size, room)
	}
	sector, _ := load(system, 0, SectorSize) // with none, there is no header
	h, stated, err := parseHeader(sector)
	if err != nil || stated != size {
		return Header{}, errors.New("not a whole Fieldgate system")
	}
	return h, nil
}

// WriteSystem puts a system made by NewSystem into slot s. The header is erased first and written
// last, so a slot that was left half written is empty.
func WriteSystem(d Disk, s Slot, system io.ReaderAt, size int64) error {
	if _, err := CheckSystem(system, size); err != nil {
		return err
	}
	if err := EraseSystem(d, s); err != nil {
		return err
	}
	for _, part := range []Region{{SectorSize, size - SectorSize}, {0, SectorSize}} {
		to, from := io.NewOffsetWriter(d, s.Area().Offset+part.Offset), io.NewSectionReader(system, part.Offset, part.Size)
		_, err := io.CopyBuffer(to, from, make([]byte, 256<<10))
		if err = errors.Join(err, d.Sync()); err != nil {
			return fmt.Errorf("write slot %s: %w", s, err)
		}
	}
	return nil
}

// EraseSystem leaves slot s empty.
func EraseSystem(d Disk, s Slot) error {
	if err := store(d, s.Area().Offset, make([]byte, SectorSize)); err != nil {
		return fmt.Errorf("write slot %s: %w", s, err)
	}
	return nil
}

// parseHeader also returns the size of the whole system.
func parseHeader(sector []byte) (h Header, size int64, err error) {
	text, _, _ := bytes.Cut(sector, []byte{0})
	lines, ok := strings.CutPrefix(string(text), headerMagic)
	if !ok {
		return Header{}, 0, ErrEmptySlot
	}
	for line := range strings.SplitSeq(lines, "\n") {
		switch name, value, _ := strings.Cut(line, "="); name {
		case "fg_board":
			h.Board = value
		case "fg_version":
			h.Version = value
		case "fg_args":
			h.KernelArgs = value
		case "fg_sectors":
			size, _ = strconv.ParseInt(value, 16, 32)
		}
	}
	if size < 2 {
		return Header{}, 0, ErrEmptySlot
	}
	return h, size * SectorSize, nil
}
