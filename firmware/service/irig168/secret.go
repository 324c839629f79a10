package irig168

import (
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/hex"
	"strings"

	"github.com/fieldgate/fieldgate/stack/irig168"
)

const (
	hashScheme = "sha256" // names the stored form, so that another can follow
	saltSize   = 16
)

// A credential checks a secret without holding it. The hash is a fast one on purpose:
// anyone can make the server compute it, on the path that carries every session's data.
type credential struct {
	salt   [saltSize]byte
	digest [sha256.Size]byte
}

// HashSecret returns secret, freshly salted, in the form of the secret_hash key.
func HashSecret(secret string) (string, error) {
	if err := irig168.CheckText(secret); err != nil {
		return "", err
	}
	salt := make([]byte, saltSize)
	rand.Read(salt)
	c := newCredential(salt, secret)
	return hashScheme + ":" + hex.EncodeToString(c.salt[:]) + ":" + hex.EncodeToString(c.digest[:]), nil
}

func newCredential(salt []byte, secret string) (c credential) {
	copy(c.salt[:], salt)
	c.digest = c.hash([]byte(secret))
	return c
}

func parseCredential(text string) (c credential, ok bool) {
	parts := strings.Split(strings.TrimSpace(text), ":")
	if len(parts) != 3 || parts[0] != hashScheme {
		return c, false
	}
	fill := func(dst []byte, digits string) bool {
		b, err := hex.DecodeString(digits)
		return err == nil && len(b) == len(dst) && copy(dst, b) > 0
	}
	ok = fill(c.salt[:], parts[1]) && fill(c.digest[:], parts[2])
	return c, ok
}

func (c *credential) hash(secret []byte) [sha256.Size]byte {
	var buf [saltSize + irig168.MaxText]byte
	return sha256.Sum256(append(append(buf[:0], c.salt[:]...), secret...))
}

// matches takes a time that depends neither on the true secret nor on how close the guess is.
func (c *credential) matches(secret []byte) bool {
	digest := c.hash(secret)
	return subtle.ConstantTimeCompare(digest[:], c.digest[:]) == 1
}
