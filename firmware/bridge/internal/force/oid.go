package force

import (
	"crypto/sha256"
	"fmt"
	"strings"
)

// An Origin is the kind of place that a bridge got a unit from. It is part of
// the unit's OID, so any gateway can tell not to send the unit back there.
type Origin byte

// The origins. Foreign is that of every OID that no bridge made.
const (
	Foreign Origin = 0
	Node    Origin = '0' // a gateway itself
	Phone   Origin = '1'
	Range   Origin = '2'
)

// stem makes our OIDs version 8 UUIDs that differ only in their last digits,
// which is all that a batch of them costs once it is compressed.
const stem = "f1e1d000-0000-8000-800"

const uuidLength = 36

// OID returns the same identifier for a name on every gateway, and at every start.
func (o Origin) OID(name string) string {
	sum := sha256.Sum256([]byte(name))
	return fmt.Sprintf("%s%c-%x", stem, o, sum[:6])
}

// OriginOf returns the origin that oid states.
func OriginOf(oid string) Origin {
	if len(oid) == uuidLength && strings.HasPrefix(oid, stem) {
		return Origin(oid[len(stem)])
	}
	return Foreign
}

// IsUUID reports whether s has the form of a UUID.
func IsUUID(s string) bool {
	return len(s) == uuidLength && strings.Count(s, "-") == 4 && s[8] == '-' && s[13] == '-' && s[18] == '-' && s[23] == '-' &&
		strings.Trim(s, "0123456789abcdefABCDEF-") == ""
}

// newID returns a message ID: a 40-bit count from a random start, then the end of the node's OID.
func (f *Force) newID() string {
	n := f.serial.Add(1)
	return fmt.Sprintf("%08x-%02x00-8000-8000-%s", uint32(n>>8), uint8(n), f.node[len(stem)+2:])
}
