package burn

import (
	"bytes"
	"context"
	"fmt"

	"github.com/fieldgate/fieldgate/firmware/card"
)

// step is how much is written between syncs, so that progress is that of the card and not of a cache.
const step = 4 << 20

// Write puts the image on d, and tells progress how many bytes are there. The partition table is
// erased first and written last, so a card that is pulled too early is plainly blank.
func (i Image) Write(ctx context.Context, d card.Disk, progress func(int64)) error {
	put := func(offset int64, b []byte) error {
		if err := context.Cause(ctx); err != nil {
			return err
		}
		if _, err := d.WriteAt(b, offset); err != nil {
			return err
		}
		return d.Sync()
	}
	if err := put(0, make([]byte, card.SectorSize)); err != nil {
		return err
	}
	for offset := int64(0); offset < Size; offset += step {
		from := max(offset, card.SectorSize)
		if err := put(from, i[from:offset+step]); err != nil {
			return err
		}
		progress(offset + step)
	}
	return put(0, i[:card.SectorSize])
}

// Verify reads d back and compares it with the image.
func (i Image) Verify(ctx context.Context, d card.Disk, progress func(int64)) error {
	buffer := make([]byte, step)
	for offset := int64(0); offset < Size; offset += step {
		if err := context.Cause(ctx); err != nil {
			return err
		}
		if _, err := d.ReadAt(buffer, offset); err != nil {
			return err
		}
		if !bytes.Equal(buffer, i[offset:offset+step]) {
			return fmt.Errorf("what was written between %d and %d MiB does not read back: the card or its reader is faulty", offset>>20, (offset+step)>>20)
		}
		progress(offset + step)
	}
	return nil
}
