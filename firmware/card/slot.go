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

// ReadHeader returns the header of the system in slot s.
func ReadHeader(r io.ReaderAt, s Slot) (Header, error) {
	sector, err := load(r, s.Area().Offset, SectorSize)
	if err != nil {
		return Header{}, fmt.Errorf("read slot %s: %w", s, err)
	}
	h, _, err := parseHeader(sector)
	return h, err
}

// WriteSystem puts a system made by NewSystem into slot s. The header is erased first and written
// last, so a slot that was left half written is empty.
func WriteSystem(d Disk, s Slot, system []byte) error {
	area := s.Area()
	if int64(len(system)) > area.Size {
		return fmt.Errorf("the system takes %d bytes and a slot holds %d", len(system), area.Size)
	}
	_, size, err := parseHeader(system[:min(len(system), SectorSize)])
	if err != nil || size != int64(len(system)) {
		return errors.New("not a whole Fieldgate system")
	}
	if err := storeHeaderLast(d, area.Offset, system); err != nil {
		return fmt.Errorf("write slot %s: %w", s, err)
	}
	return nil
}

func storeHeaderLast(d Disk, offset int64, b []byte) error {
	if err := store(d, offset, make([]byte, SectorSize)); err != nil {
		return err
	}
	if _, err := d.WriteAt(b[SectorSize:], offset+SectorSize); err != nil {
		return err
	}
	if err := d.Sync(); err != nil {
		return err
	}
	return store(d, offset, b[:SectorSize])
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
