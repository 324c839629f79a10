package gadget

import (
	"fmt"

	"golang.org/x/sys/unix"
)

func mountConfigFS(dir string) error {
	const magic = 0x62656570
	var fs unix.Statfs_t
	if unix.Statfs(dir, &fs) == nil && fs.Type == magic {
		return nil
	}
	if err := unix.Mount("configfs", dir, "configfs", unix.MS_NOSUID|unix.MS_NODEV|unix.MS_NOEXEC, ""); err != nil {
		return fmt.Errorf("mount configfs on %s: %w", dir, err)
	}
	return nil
}
