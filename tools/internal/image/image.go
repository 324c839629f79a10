package image

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/fieldgate/fieldgate/firmware/card"
	"github.com/fieldgate/fieldgate/tools/internal/cross"
	"github.com/fieldgate/fieldgate/tools/internal/debian"
)

// flashSize is the size of each flash chip of QEMU's virt machine.
const flashSize = 64 << 20

// Write builds the image at path, with the system in slot a. Beside it go PATH.inputs and
// PATH.notices, and for a machine that starts from flash PATH.flash0 and PATH.flash1.
func (s Spec) Write(path string) error {
	path, err := filepath.Abs(path)
	if err != nil {
		return err
	}
	kernel, err := s.Cache.Kernel()
	if err != nil {
		return err
	}
	loader, err := s.Cache.Package(s.Board.Loader.Package)
	if err != nil {
		return err
	}
	notices, err := s.notices(kernel, loader)
	if err != nil {
		return err
	}
	partial := path + ".partial"
	defer os.Remove(partial)
	if err := s.writeCard(partial, loader, notices); err != nil {
		return err
	}
	if err := s.writeFlash(path, loader); err != nil {
		return err
	}
	if err := os.Rename(partial, path); err != nil {
		return err
	}
	return cross.WriteRecords(path, append([]string{kernel.Record(), loader.Record()}, s.Firmware.Inputs...), notices)
}

// WriteRecords writes PATH.inputs and PATH.notices for a file that holds the system alone.
func (s Spec) WriteRecords(path string) error {
	kernel, err := s.Cache.Kernel()
	if err != nil {
		return err
	}
	notices, err := s.notices(kernel)
	if err != nil {
		return err
	}
	return cross.WriteRecords(path, append([]string{kernel.Record()}, s.Firmware.Inputs...), notices)
}

func (s Spec) writeCard(path string, loader debian.Download, notices string) (err error) {
	system, err := s.System()
	if err != nil {
		return err
	}
	f, err := os.Create(path)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, f.Close()) }()
	return errors.Join(
		f.Truncate(card.DataArea.End()),
		s.formatBoot(path, notices),
		s.formatData(path),
		card.WriteTable(f),
		writeLoader(f, loader.Root, s.Board.Loader.Files),
		card.WriteSystem(f, card.SlotA, bytes.NewReader(system), int64(len(system))),
		card.WriteState(f, card.State{Good: card.SlotA}),
	)
}

func writeLoader(d card.Disk, root string, files []LoaderFile) error {
	free := card.LoaderArea.Offset
	for _, file := range files {
		data, err := os.ReadFile(filepath.Join(root, file.Path))
		if err != nil {
			return err
		}
		end := file.Offset + int64(len(data))
		if file.Offset < free || end > card.LoaderArea.End() {
			return fmt.Errorf("%s does not fit at offset %#x", file.Path, file.Offset)
		}
		if _, err := d.WriteAt(data, file.Offset); err != nil {
			return err
		}
		free = end
	}
	return nil
}

func (s Spec) writeFlash(path string, loader debian.Download) error {
	if s.Board.Loader.Flash == "" {
		return nil
	}
	code, err := os.ReadFile(filepath.Join(loader.Root, s.Board.Loader.Flash))
	if err != nil {
		return err
	}
	for i, data := range [][]byte{code, s.Board.Loader.environment()} {
		chip := fmt.Sprint(path, ".flash", i)
		if err := errors.Join(os.WriteFile(chip, data, 0o644), os.Truncate(chip, flashSize)); err != nil {
			return err
		}
	}
	return nil
}

func (s Spec) notices(packages ...debian.Download) (string, error) {
	text := s.Firmware.Notices
	for _, p := range packages {
		copyright, err := debian.Only(p.Root, "usr/share/doc/*/copyright")
		if err != nil {
			return "", err
		}
		notice, err := cross.Notice(strings.TrimSuffix(p.File, ".deb"), copyright)
		if err != nil {
			return "", err
		}
		text += notice
	}
	gpl, err := cross.Notice("GNU General Public License 2", "/usr/share/common-licenses/GPL-2")
	return text + gpl, err
}
