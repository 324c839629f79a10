package update

import (
	"crypto/ed25519"
	"encoding/base64"
	"errors"
	"strings"
)

// A Key is the public half of a signing key. Its text is "ed25519:" and the key in base64.
type Key [ed25519.PublicKeySize]byte

const keyPrefix = "ed25519:"

// KeyOf returns the public half of private.
func KeyOf(private ed25519.PrivateKey) Key { return Key(private.Public().(ed25519.PublicKey)) }

// ParseKey reads a key's text. Its error never repeats the text, which may be a private key.
func ParseKey(text string) (Key, error) {
	if strings.Contains(text, "PRIVATE KEY") {
		return Key{}, errors.New("is a private key, which must stay on your computer: use the .pub file beside it")
	}
	encoded, ok := strings.CutPrefix(strings.TrimSpace(text), keyPrefix)
	raw, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(encoded, "="))
	if !ok || err != nil || len(raw) != len(Key{}) {
		return Key{}, errors.New("is not a public key: copy the whole line, starting with ed25519:, from the .pub file that `fieldctl keygen` wrote")
	}
	return Key(raw), nil
}

func (k Key) String() string { return keyPrefix + base64.RawStdEncoding.EncodeToString(k[:]) }

// MarshalText implements encoding.TextMarshaler.
func (k Key) MarshalText() ([]byte, error) { return []byte(k.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (k *Key) UnmarshalText(text []byte) (err error) {
	*k, err = ParseKey(string(text))
	return err
}
