package image

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"os"
	"strings"
	"text/template"

	"github.com/fieldgate/fieldgate/firmware/card"
)

// Where the loader puts things, from the start of RAM. The smallest board has 256 MiB.
const (
	kernelOffset  = 32 << 20
	scriptOffset  = 49 << 20
	scratchOffset = 50 << 20
	systemOffset  = 64 << 20
	// bootWindow bounds where U-Boot moves the root file system and the device tree.
	bootWindow = 160 << 20
)

// The kinds of U-Boot legacy image.
const (
	typeKernel  = 2
	typeRamdisk = 3
	typeMulti   = 4
	typeScript  = 6
)

// maxKernel is the largest kernel image that the NanoPi's U-Boot starts.
const maxKernel = 8 << 20

// systemImage packs a system for U-Boot. With no device tree of its own it takes two images,
// since U-Boot can add the loader's tree to those but not to a single one.
func (l Loader) systemImage(kernel, root, tree []byte) ([]byte, error) {
	alone := legacyImage(typeKernel, l.RAM+kernelOffset, kernel)
	if len(alone) > maxKernel {
		return nil, fmt.Errorf("the kernel takes %d bytes and U-Boot starts at most %d", len(alone), maxKernel)
	}
	if tree == nil {
		return append(pad(alone, maxKernel), legacyImage(typeRamdisk, 0, root)...), nil
	}
	// The padding keeps the tree on the 8-byte bound that U-Boot insists on.
	return legacyImage(typeMulti, l.RAM+kernelOffset, joinParts(pad(kernel, 8), pad(root, 8), tree)), nil
}

// joinParts returns the body of a multi-file or script image: the sizes, a zero, the parts.
func joinParts(parts ...[]byte) []byte {
	be := binary.BigEndian
	var body []byte
	for _, part := range parts {
		body = be.AppendUint32(body, uint32(len(part)))
	}
	body = be.AppendUint32(body, 0)
	for _, part := range parts {
		body = append(pad(body, 4), part...)
	}
	return body
}

// legacyImage wraps body in U-Boot's legacy format, which every Debian U-Boot can check and start.
func legacyImage(kind byte, address uint32, body []byte) []byte {
	const magic, osLinux, archARM, uncompressed = 0x27051956, 5, 2, 0
	be := binary.BigEndian
	var header []byte
	for _, word := range []uint32{magic, 0, 0, uint32(len(body)), address, address, crc32.ChecksumIEEE(body)} {
		header = be.AppendUint32(header, word)
	}
	header = pad(append(append(header, osLinux, archARM, kind, uncompressed), "Fieldgate"...), 64)
	be.PutUint32(header[4:], crc32.ChecksumIEEE(header))
	return append(header, body...)
}

// environment returns U-Boot's stored settings. Its defaults would wait for a key, which line
// noise supplies, and then offer a shell; they would also boot from USB or the network.
func (l Loader) environment() []byte {
	script := hex(l.RAM + scriptOffset)
	settings := []string{
		"baudrate=115200",
		"bootdelay=-2",
		"bootm_size=" + hex(bootWindow),
		"devtype=" + l.Disk,
		"bootcmd=${devtype} dev 0; load ${devtype} 0:1 " + script + " boot.scr && source " + script + "; sleep 10; reset",
	}
	body := pad([]byte(strings.Join(settings, "\x00")), l.EnvSize-4)
	return append(binary.LittleEndian.AppendUint32(nil, crc32.ChecksumIEEE(body)), body...)
}

// scriptValues fills in boards/boot.cmd.
type scriptValues struct {
	Scratch, StateWord, Load, Image string // addresses
	SlotA, SlotB                    string // sectors
	Root                            string // the address of a root file system that is an image of its own
	Copies                          []stateCopy
	States                          []scriptState
}

type stateCopy struct{ Sector, OtherSector string }

// A scriptState is one valid value of the state's second word, and that word after one more try.
type scriptState struct {
	Good              card.Slot
	Tries, Text, Next string
}

func bootScript(path string, b Board) ([]byte, error) {
	source, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	word := func(s string) string { return hex(binary.LittleEndian.Uint32([]byte(s))) }
	t, err := template.New("boot.cmd").Funcs(template.FuncMap{"word": word}).Parse(string(source))
	if err != nil {
		return nil, err
	}
	ram := b.Loader.RAM
	first, second := sector(card.StateAreas[0]), sector(card.StateAreas[1])
	var root string
	if b.DeviceTree == "" {
		root = hex(ram + systemOffset + card.SectorSize + maxKernel)
	}
	var filled, script strings.Builder
	err = t.Execute(&filled, scriptValues{
		Scratch: hex(ram + scratchOffset), StateWord: hex(ram + scratchOffset + 4),
		Load: hex(ram + systemOffset), Image: hex(ram + systemOffset + card.SectorSize),
		SlotA: sector(card.SlotA.Area()), SlotB: sector(card.SlotB.Area()),
		Root:   root,
		Copies: []stateCopy{{first, second}, {second, first}},
		States: scriptStates(),
	})
	for line := range strings.Lines(filled.String()) {
		if line = strings.TrimSpace(line); line != "" && line[0] != '#' {
			script.WriteString(line + "\n")
		}
	}
	return legacyImage(typeScript, 0, joinParts([]byte(script.String()))), err
}

func scriptStates() []scriptState {
	var states []scriptState
	for _, good := range []card.Slot{card.SlotA, card.SlotB} {
		text := func(tries string) string { return string(good) + tries + "--" }
		states = append(states, scriptState{good, "-", text("-"), text("-")})
		for n := range card.MaxTries + 1 {
			states = append(states, scriptState{good, fmt.Sprint(n), text(fmt.Sprint(n)), text(fmt.Sprint(max(n-1, 0)))})
		}
	}
	return states
}

func hex(n uint32) string { return fmt.Sprintf("%#x", n) }

func sector(r card.Region) string { return hex(uint32(r.Offset / card.SectorSize)) }
