package journal

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"

	"github.com/fieldgate/fieldgate/stack/jdss"
	"github.com/fieldgate/fieldgate/stack/nffi"
)

// The file is the header, then records. Numbers are big-endian.
//
//	0        4         8        12     13      14       22
//	| "\xfeREC" | CRC-32 | length | kind | stack | sequence | packed message |
//
// The CRC covers all that follows it, and length counts the packed message.
const (
	magic      = "FGJDSSJ"
	version    = 1
	header     = magic + string(rune(version))
	marker     = "\xfeREC"
	recordHead = 22
)

type kind byte

const (
	pendingKind kind = iota + 1 // a message that must be sent again after a restart
	currentKind                 // a message of which only the current objects must be
	settleKind                  // turns the first kind into the second
)

func kindOf(r jdss.Record) kind {
	if r.Pending {
		return pendingKind
	}
	return currentKind
}

func appendRecord(dst []byte, k kind, r jdss.Record) []byte {
	start := len(dst)
	dst = append(dst, marker+"\x00\x00\x00\x00"...)
	dst = binary.BigEndian.AppendUint32(dst, uint32(len(r.Packed)))
	dst = binary.BigEndian.AppendUint64(append(dst, byte(k), byte(r.Only)), r.Seq)
	dst = append(dst, r.Packed...)
	binary.BigEndian.PutUint32(dst[start+4:], crc32.ChecksumIEEE(dst[start+8:]))
	return dst
}

// recordSize returns the size of the record at the start of b, or 0 if it is not intact.
func recordSize(b []byte) int {
	if len(b) < recordHead || string(b[:4]) != marker {
		return 0
	}
	size := recordHead + uint64(binary.BigEndian.Uint32(b[8:]))
	if size > uint64(len(b)) || crc32.ChecksumIEEE(b[8:size]) != binary.BigEndian.Uint32(b[4:]) {
		return 0
	}
	return int(size)
}

// cutOff reports whether b is what a power cut leaves of an append: part of a
// record, perhaps with zeros where its blocks had not been written.
func cutOff(b []byte) bool {
	if len(b) < recordHead || b[0] == 0 {
		return true
	}
	whole := string(b[:4]) == marker && recordHead+uint64(binary.BigEndian.Uint32(b[8:])) <= uint64(len(b))
	return !whole && string(b[:4]) == marker || bytes.HasSuffix(b, make([]byte, 8))
}

// parse returns the intact records, where the last ends, and how many bytes are damaged.
func parse(data []byte) (records []jdss.Record, end, damaged int) {
	if bytes.HasPrefix(data, []byte(header)) {
		end = len(header)
	}
	index := map[uint64]int{}
	for at := end; ; {
		skip := bytes.Index(data[at:], []byte(marker))
		if skip < 0 {
			break
		}
		at += skip
		b := data[at:]
		size := recordSize(b)
		if size == 0 {
			at++
			continue
		}
		r := jdss.Record{Seq: binary.BigEndian.Uint64(b[14:]), Only: nffi.Type(b[13]), Pending: kind(b[12]) == pendingKind}
		if kind(b[12]) != settleKind {
			r.Packed = bytes.Clone(b[recordHead:size])
			index[r.Seq], records = len(records), append(records, r)
		} else if i, ok := index[r.Seq]; ok {
			records[i].Pending = false
		}
		damaged += at - end
		at += size
		end = at
	}
	if end == 0 || !cutOff(data[end:]) {
		damaged += len(data) - end
	}
	return records, end, damaged
}
