package image

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/fieldgate/fieldgate/firmware/card"
	"github.com/fieldgate/fieldgate/tools/internal/debian"
)

// dataUUID is the same on every card, so that images are reproducible. Nothing looks a card up by it.
const dataUUID = "6669656c-6467-4174-a520-646174610001"

// formatBoot makes the FAT partition inside the image at path.
func (s Spec) formatBoot(path, notices string) error {
	script, err := bootScript(filepath.Join(s.Root, "boards", "boot.cmd"), s.Board)
	if err != nil {
		return err
	}
	dir, err := os.MkdirTemp("", "fieldgate-boot-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	partition := fmt.Sprint(path, "@@", card.BootArea.Offset)
	copyArgs := []string{"-i", partition}
	for _, file := range []card.File{
		{Name: "boot.scr", Data: script},
		{Name: "uboot.env", Data: s.Board.Loader.environment()},
		{Name: "NOTICES.TXT", Data: []byte(notices)},
	} {
		if err := os.WriteFile(filepath.Join(dir, file.Name), file.Data, 0o644); err != nil {
			return err
		}
		copyArgs = append(copyArgs, file.Name)
	}
	env := []string{fmt.Sprint("SOURCE_DATE_EPOCH=", s.Time.Unix()), "TZ=UTC"}
	if _, err := debian.Run(dir, env, "mformat", "-i", partition, "-v", "FIELDGATE", "-N", "46474154", "-h", "64", "-s", "32", "-c", "8",
		"-T", fmt.Sprint(card.BootArea.Size/card.SectorSize), "-H", fmt.Sprint(card.BootArea.Offset/card.SectorSize), "::"); err != nil {
		return err
	}
	_, err = debian.Run(dir, env, "mcopy", append(copyArgs, "::")...)
	return err
}

// formatData makes the empty data partition inside the image at path. The features are spelled out
// so that the host's defaults do not count. meta_bg lets the board grow it to any size, and 4096
// inodes for each 128 MiB keep that quick.
func (s Spec) formatData(path string) error {
	const features = "none,has_journal,extent,filetype,dir_index,sparse_super,large_file,huge_file," +
		"flex_bg,meta_bg,metadata_csum,extra_isize,dir_nlink,ext_attr"
	_, err := debian.Run("", []string{fmt.Sprint("E2FSPROGS_FAKE_TIME=", s.Time.Unix())}, "mke2fs", "-q", "-F",
		"-O", features, "-b", "4096", "-I", "256", "-N", "4096", "-m", "0", "-J", "size=4", "-e", "remount-ro",
		"-L", "fieldgate-data", "-U", dataUUID,
		"-E", fmt.Sprintf("offset=%d,hash_seed=%s,root_owner=0:0,nodiscard,lazy_itable_init=0", card.DataArea.Offset, dataUUID),
		path, fmt.Sprint(card.DataArea.Size>>10, "k"))
	return err
}
