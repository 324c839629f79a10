package console

import (
	"crypto/pbkdf2"
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/hex"
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"github.com/fieldgate/fieldgate/firmware/config"
)

const (
	hashScheme = "pbkdf2-sha256"
	// rounds is a fraction of what a server would use, since a 1 GHz board has to do them at each login.
	rounds     = 50_000
	mostRounds = 1_000_000
	saltSize   = 16
	// longestPassword is in bytes.
	longestPassword = 128
)

// A password is what a try is checked against. The zero value is no password.
type password struct {
	plain  string
	rounds int
	salt   [saltSize]byte
	digest [sha256.Size]byte
}

// HashPassword returns text, freshly salted, in the form of the password_hash key.
func HashPassword(text string) (string, error) {
	if err := checkPassword(text); err != nil {
		return "", fmt.Errorf("the password %w", err)
	}
	p := password{rounds: rounds}
	rand.Read(p.salt[:])
	return fmt.Sprintf("%s:%d:%x:%x", hashScheme, p.rounds, p.salt, p.hash(text)), nil
}

// checkPassword refuses what could not be typed at the prompt.
func checkPassword(text string) error {
	if text == "" || len(text) > longestPassword || strings.ContainsFunc(text, unicode.IsControl) || strings.Contains(text, "~1") {
		return fmt.Errorf(`must have 1 to %d bytes, with no control character and no "~1"`, longestPassword)
	}
	return nil
}

func readPassword(t *config.Table) (p password) {
	plain, hash := t.Secret("password"), t.Secret("password_hash")
	switch {
	case t.Has("password") && t.Has("password_hash"):
		t.Errorf("password", "cannot be set with console.password_hash: keep one of the two")
	case t.Has("password"):
		if err := checkPassword(plain); err != nil {
			t.Errorf("password", "%v", err)
		}
	case t.Has("password_hash") && !p.parse(hash):
		t.Errorf("password_hash", "is not a hash: `fieldctl config password --print` makes one")
	}
	p.plain = plain
	return p
}

func (p *password) parse(hash string) bool {
	parts := strings.Split(strings.TrimSpace(hash), ":")
	if len(parts) != 4 || parts[0] != hashScheme || len(parts[2]) != 2*len(p.salt) || len(parts[3]) != 2*len(p.digest) {
		return false
	}
	p.rounds, _ = strconv.Atoi(parts[1])
	_, badSalt := hex.Decode(p.salt[:], []byte(parts[2]))
	_, badDigest := hex.Decode(p.digest[:], []byte(parts[3]))
	return badSalt == nil && badDigest == nil && p.rounds > 0 && p.rounds <= mostRounds
}

func (p password) hash(text string) []byte {
	key, _ := pbkdf2.Key(sha256.New, text, p.salt[:], max(p.rounds, 1), sha256.Size) // the size is valid
	return key
}

func (p password) matches(try string) bool {
	want := p.digest[:]
	if p.plain != "" {
		want = p.hash(p.plain)
	}
	// HMAC pads its key with zeros, so without the first test "a\x00" would pass for "a".
	return checkPassword(try) == nil && subtle.ConstantTimeCompare(p.hash(try), want) == 1
}
