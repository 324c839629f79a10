// Package keyfile reads and writes the two files of a signing key: NAME.key, the private half as
// PKCS #8 in PEM, and NAME.pub, the public half as one line.
package keyfile

import (
	"crypto/ed25519"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/fieldgate/fieldgate/firmware/update"
	"github.com/fieldgate/fieldgate/stack/textenc"
)

// The endings of the two files' names.
const (
	Private = ".key"
	Public  = ".pub"
)

const maxSize = 16 << 10

// Generate writes a new key to name with each ending. It replaces neither file.
func Generate(name string) (update.Key, error) {
	_, private, err := ed25519.GenerateKey(nil)
	if err != nil {
		return update.Key{}, err
	}
	der, err := x509.MarshalPKCS8PrivateKey(private)
	if err != nil {
		return update.Key{}, err
	}
	key := update.KeyOf(private)
	if err := create(name+Private, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: der}), 0o600); err != nil {
		return key, err
	}
	if err := create(name+Public, fmt.Appendln(nil, key), 0o644); err != nil {
		return key, errors.Join(err, os.Remove(name+Private))
	}
	return key, nil
}

func create(path string, data []byte, perm fs.FileMode) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, perm)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s exists, and boards may trust it: choose another name", path)
	} else if err != nil {
		return err
	}
	_, err = f.Write(data)
	if err = errors.Join(err, f.Sync(), f.Close()); err != nil {
		os.Remove(path)
	}
	return err
}

// ReadPrivate reads a private key's file.
func ReadPrivate(path string) (ed25519.PrivateKey, error) {
	text, err := read(path)
	if err != nil {
		return nil, err
	}
	if block, _ := pem.Decode([]byte(text)); block != nil {
		parsed, _ := x509.ParsePKCS8PrivateKey(block.Bytes) // with an error there is no key
		if key, ok := parsed.(ed25519.PrivateKey); ok {
			return key, nil
		}
	}
	return nil, fmt.Errorf("%s is not an unencrypted Ed25519 private key: use the %s file that `fieldctl keygen` wrote", path, Private)
}

// ReadPublic returns a public key, given its text or the path of its file.
func ReadPublic(keyOrPath string) (key update.Key, err error) {
	text := keyOrPath
	if !strings.HasPrefix(text, "ed25519:") {
		if text, err = read(keyOrPath); err != nil {
			return key, err
		}
	}
	if key, err = update.ParseKey(text); err != nil {
		err = fmt.Errorf("%s %w", keyOrPath, err)
	}
	return key, err
}

// read takes a file as any editor saves it.
func read(path string) (string, error) {
	f, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, maxSize))
	if err == nil {
		data, err = textenc.Decode(data)
	}
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	return strings.ReplaceAll(string(data), "\r", "\n"), nil
}
