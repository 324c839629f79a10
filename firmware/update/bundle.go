// Package update is the signed bundle that carries a new system to a board, and the writing of it
// to the idle slot. Nothing in it needs a clock.
package update

import (
	"bytes"
	"crypto/ed25519"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/fieldgate/fieldgate/firmware/card"
)

// A bundle is a manifest and then the system, as a slot holds it. The manifest is
//
//	"FGB" | format "1" | signer 32 | board 32 | version 64 | size u32 | SHA-256 32 | signature 64
//
// Names are padded with zeros, and the size is big-endian. The signature is Ed25519, over all before it.
const (
	magic  = "FGB"
	format = '1'

	boardSize   = 32
	versionSize = 64
	signedSize  = 4 + ed25519.PublicKeySize + boardSize + versionSize + 4 + sha256.Size

	// ManifestSize is the length of a manifest.
	ManifestSize = signedSize + ed25519.SignatureSize
)

// MaxBundle is the length of the largest bundle.
var MaxBundle = ManifestSize + card.SlotA.Area().Size

// A Manifest describes a system. It is small, so a board can refuse a bundle before it is sent.
type Manifest struct {
	Signer         Key
	Board, Version string
	Size           int64
	Sum            [sha256.Size]byte
}

// ErrAltered reports a bundle that is not what was signed.
var ErrAltered = errors.New("the bundle was damaged or altered after it was signed: get a new copy")

// Sign returns the bundle of a system made by card.NewSystem.
func Sign(system []byte, private ed25519.PrivateKey) ([]byte, error) {
	h, err := card.CheckSystem(bytes.NewReader(system), int64(len(system)))
	if err != nil {
		return nil, err
	}
	if len(h.Board) > boardSize || len(h.Version) > versionSize {
		return nil, fmt.Errorf("a board's name has at most %d bytes, and a version %d", boardSize, versionSize)
	}
	signer, sum := KeyOf(private), sha256.Sum256(system)
	signed := slices.Concat([]byte(magic), []byte{format}, signer[:], padded(h.Board, boardSize), padded(h.Version, versionSize),
		binary.BigEndian.AppendUint32(nil, uint32(len(system))), sum[:])
	return slices.Concat(signed, ed25519.Sign(private, signed), system), nil
}

func padded(s string, size int) []byte { return append([]byte(s), make([]byte, size-len(s))...) }

// ReadManifest reads the manifest at the start of b, and checks that the signer whom it names did
// sign it. Whether that signer is trusted is for Permit to say.
func ReadManifest(b []byte) (Manifest, error) {
	switch {
	case len(b) < 4 || string(b[:3]) != magic:
		return Manifest{}, errors.New("this is not a Fieldgate bundle: `make bundle` makes one, and an image is for `fieldctl flash`")
	case b[3] != format:
		return Manifest{}, fmt.Errorf("the bundle has format %q and this release reads only %q", b[3], format)
	case len(b) < ManifestSize:
		return Manifest{}, ErrAltered
	}
	fields := bytes.NewBuffer(b[4:signedSize])
	name := func(size int) string { return string(bytes.TrimRight(fields.Next(size), "\x00")) }
	var m Manifest
	m.Signer = Key(fields.Next(len(m.Signer)))
	m.Board, m.Version = name(boardSize), name(versionSize)
	m.Size = int64(binary.BigEndian.Uint32(fields.Next(4)))
	m.Sum = [sha256.Size]byte(fields.Next(sha256.Size))
	if !ed25519.Verify(m.Signer[:], b[:signedSize], b[signedSize:ManifestSize]) {
		return Manifest{}, ErrAltered
	}
	if room := card.SlotA.Area().Size; m.Size > room {
		return Manifest{}, fmt.Errorf("the bundle's system takes %d bytes and a slot holds %d", m.Size, room)
	}
	return m, nil
}

// Open checks that a whole bundle is as it was signed, and returns its manifest and its system.
func Open(bundle []byte) (Manifest, []byte, error) {
	m, err := ReadManifest(bundle)
	if err != nil {
		return Manifest{}, nil, err
	}
	system := bundle[ManifestSize:]
	if int64(len(system)) < m.Size {
		return Manifest{}, nil, fmt.Errorf("the bundle is cut short by %d bytes: get a new copy", m.Size-int64(len(system)))
	}
	if sha256.Sum256(system) != m.Sum {
		return Manifest{}, nil, ErrAltered
	}
	return m, system, nil
}

// Permit says why a board of the given type, which trusts the given keys, must refuse m.
func (m Manifest) Permit(board string, trusted []Key) error {
	const how = "`fieldctl config set update.trust KEY`, where KEY is the line in your .pub file"
	switch {
	case len(trusted) == 0:
		return errors.New("this board trusts no key, so it takes no updates: add one with " + how)
	case !slices.Contains(trusted, m.Signer):
		return fmt.Errorf("the bundle is signed by %s, which this board does not trust: sign it with a key of update.trust, or change that with %s", m.Signer, how)
	case m.Board != board:
		return fmt.Errorf("the bundle is for %q and this board is %q: use `make bundle BOARD=%s`", m.Board, board, board)
	}
	return nil
}
