package jdss

import (
	"crypto/rand"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/fieldgate/fieldgate/drivers/disk"
	"github.com/fieldgate/fieldgate/firmware/boot"
)

const (
	identityName    = "gateway.json"
	identityVersion = 1
)

// firstRandomSession divides the SessionIDs that are counted on disk from those
// drawn when the disk cannot be written. Both fit a signed 32-bit number.
const firstRandomSession = 1 << 30

// An identity is the file gateway.json.
type identity struct {
	Version   int    `json:"version"`
	GatewayID string `json:"gateway_id"`
	Session   int64  `json:"session_id"` // the last one used
	// Silent is kept so that a loss of power does not break radio silence.
	Silent bool `json:"silent"`
}

var errDamagedIdentity = errors.New("is damaged")

// readIdentity returns a new identity if there is no file, or with any error.
func readIdentity(path string) (identity, error) {
	fresh := identity{Version: identityVersion, GatewayID: newUUID()}
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return fresh, nil
	} else if err != nil {
		return fresh, err
	}
	var id identity
	err = json.Unmarshal(data, &id)
	if id.Version > identityVersion {
		return fresh, fmt.Errorf("%s has format version %d, and this program reads up to %d: update the program", path, id.Version, identityVersion)
	}
	if err != nil || len(id.GatewayID) != len(fresh.GatewayID) || id.Session < 0 {
		return fresh, fmt.Errorf("%s %w", path, errDamagedIdentity)
	}
	return id, nil
}

// wasSilent reports whether radio silence is stored at path. A board that has fallen back to
// defaults starts with no state, and keeps the silence that is on its card.
func wasSilent(path string) bool {
	if _, err := os.Stat(path); err != nil && boot.IsFirmware() {
		path = filepath.Join(boot.DataDir, "state", "jdss", identityName)
	}
	id, _ := readIdentity(path) // nextSession reports a bad file
	return id.Silent
}

func (id identity) write(path string) error {
	data, err := json.Marshal(id)
	if err != nil {
		return err
	}
	return disk.WriteFile(path, append(data, '\n'), 0o600)
}

// nextSession takes a SessionID that this GatewayID has never had (H030), by
// putting it on disk before its first use. The session is usable even with an
// error, since a gateway with a bad disk is better than none. silent is stored with it.
func nextSession(path string, silent bool) (id identity, session int64, err error) {
	id, err = readIdentity(path)
	id.Silent = silent
	if errors.Is(err, errDamagedIdentity) && os.Rename(path, path+".damaged") == nil {
		id.Session++
		return id, id.Session, errors.Join(fmt.Errorf("%w, so the gateway has a new GatewayID", err), id.write(path))
	}
	if err == nil {
		id.Session++
		err = id.write(path)
	}
	if err != nil {
		return id, firstRandomSession + int64(random64()%firstRandomSession), err
	}
	return id, id.Session, nil
}

func random64() uint64 {
	var b [8]byte
	rand.Read(b[:])
	return binary.BigEndian.Uint64(b[:])
}

// newUUID returns a random UUID (RFC 4122, version 4), which no OID can predict (H010).
func newUUID() string {
	var b [16]byte
	rand.Read(b[:])
	b[6], b[8] = b[6]&0x0f|0x40, b[8]&0x3f|0x80
	return fmt.Sprintf("%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:])
}
