// Package mibarchive stores MIB records as they arrived and reads them back by time.
//
// An archive is a folder with a file for each UTC hour of the records' own time:
//
//	2026-12-18/21.mib           "FGMIB", 0, version u16; then each record and its CRC-32C
//	undated.mib                 the same, for records whose time is no date
//	descriptions/7-3-512.json   what antenna 7, device 3, revision 512 means
//
// Files are only appended to. A reader that meets a cut-off write or other damage
// moves on to the next record whose checksum holds, so nothing needs repair.
package mibarchive

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"path/filepath"

	"github.com/fieldgate/fieldgate/stack/mib"
)

const (
	version    = 1
	magic      = "FGMIB\x00"
	header     = magic + "\x00\x01"
	crcSize    = 4
	hourLayout = "2006-01-02/15.mib"
	undated    = "undated.mib"
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func appendFrame(dst, record []byte) []byte {
	return binary.BigEndian.AppendUint32(append(dst, record...), crc32.Checksum(record, castagnoli))
}

// decodeFrame reads the frame at the start of b, and returns its size or 0.
func decodeFrame(r *mib.Record, b []byte) int {
	size, ok := mib.SplitRecord(b)
	if !ok || len(b) < size+crcSize || binary.BigEndian.Uint32(b[size:]) != crc32.Checksum(b[:size], castagnoli) {
		return 0
	}
	if _, err := r.Decode(b[:size]); err != nil {
		return 0
	}
	return size + crcSize
}

// checkHeader refuses a file of a later version. Any other start is damage to
// skip: a cut-off header may be followed by zeros, or by the next run's records.
func checkHeader(path string, start []byte) error {
	if len(start) < len(header) || !bytes.HasPrefix(start, []byte(magic)) || start[len(magic)] != 0 {
		return nil
	}
	if v := start[len(magic)+1]; v > version && v != byte(mib.Device) {
		return fmt.Errorf("%s has archive version %d, and this fieldctl knows version %d: use a newer one", path, v, version)
	}
	return nil
}

func hourPath(dir string, when mib.MJD) string {
	t, ok := when.Time()
	if !ok {
		return filepath.Join(dir, undated)
	}
	return filepath.Join(dir, filepath.FromSlash(t.Format(hourLayout)))
}
