package update

import (
	"bytes"
	"crypto/ed25519"
	"io"
	"math/rand/v2"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/fieldgate/fieldgate/firmware/card"
)

var signer = ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func release(t testing.TB, version string, size int) (bundle, system []byte) {
	body := make([]byte, size)
	rand.NewChaCha8([32]byte(padded(version, 32))).Read(body)
	system, err := card.NewSystem(card.Header{Board: "neo", Version: version}, body)
	must(t, err)
	bundle, err = Sign(system, signer)
	must(t, err)
	return bundle, system
}

func TestNoByteOfABundleCanChangeUnnoticed(t *testing.T) {
	bundle, system := release(t, "v2", 100)
	m, got, err := Open(bundle)
	if err != nil || m.Board != "neo" || m.Version != "v2" || m.Signer != KeyOf(signer) || !bytes.Equal(got, system) {
		t.Fatalf("%+v, %v", m, err)
	}
	for i := range bundle {
		changed := bytes.Clone(bundle)
		changed[i] ^= 1 << (i % 8)
		for _, bad := range [][]byte{changed, bundle[:i]} {
			if _, _, err := Open(bad); err == nil {
				t.Fatalf("a bundle that was changed or cut at byte %d passed", i)
			}
		}
	}
	if _, _, err := Open(append(bundle, 0)); err != ErrAltered {
		t.Errorf("a longer bundle: %v", err)
	}
}

func TestPermit(t *testing.T) {
	m := Manifest{Signer: KeyOf(signer), Board: "neo"}
	must(t, m.Permit("neo", []Key{{1}, m.Signer}))
	for want, err := range map[string]error{
		"config set update.trust": m.Permit("neo", nil),
		"does not trust":          m.Permit("neo", []Key{{1}}),
		"BOARD=bone":              m.Permit("bone", []Key{m.Signer}),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestKeyText(t *testing.T) {
	key := KeyOf(signer)
	for _, text := range []string{key.String(), " " + key.String() + "=\r\n"} {
		if got, err := ParseKey(text); got != key || err != nil {
			t.Errorf("%q: %v", text, err)
		}
	}
	for _, text := range []string{"", key.String()[len(keyPrefix):], key.String()[:40], key.String() + "AAAA", "-----BEGIN PRIVATE KEY-----"} {
		if _, err := ParseKey(text); err == nil {
			t.Errorf("%q passed", text)
		}
	}
}

func TestAPatchRebuildsTheNewSystemFromTheOld(t *testing.T) {
	_, base := release(t, "v1", 5*BlockSize)
	rapid.Check(t, func(t *rapid.T) {
		old := base[:rapid.IntRange(0, len(base)).Draw(t, "old")]
		next := bytes.Clone(base[:rapid.IntRange(1, len(base)).Draw(t, "new")])
		changes := rapid.SliceOfN(rapid.IntRange(0, len(next)-1), 0, 3).Draw(t, "changes")
		for _, i := range changes {
			next[i]++
		}
		sums, _ := BlockSums(io.NewSectionReader(bytes.NewReader(old), 0, int64(len(old))))
		numbers, patch := Diff(next, sums)
		got, err := io.ReadAll(io.NewSectionReader(Patched{bytes.NewReader(old), bytes.NewReader(patch), numbers}, 0, int64(len(next))))
		if err != nil || !bytes.Equal(got, next) || len(old) >= len(next) && len(numbers) > len(changes)+1 {
			t.Fatalf("blocks %v, %v", numbers, err)
		}
	})
}

func FuzzOpen(f *testing.F) {
	bundle, system := release(f, "v2", 1)
	f.Add(bundle)
	f.Fuzz(func(t *testing.T, b []byte) {
		if m, got, err := Open(b); err == nil && m.Signer == KeyOf(signer) && !bytes.Equal(got, system) {
			t.Error("a forgery passed")
		}
	})
}
