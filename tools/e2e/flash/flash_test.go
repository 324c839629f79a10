// Package flash tests "fieldctl flash" and "fieldctl keygen" on files, and on loop devices that it makes.
package flash

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fieldgate/fieldgate/firmware/boot"
	"github.com/fieldgate/fieldgate/firmware/card"
	"github.com/fieldgate/fieldgate/tools/internal/burn"
	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

func TestMain(m *testing.M) { rig.Main(m) }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// newImage returns the path of an image whose system is made up. Most of the file is holes.
func newImage(t *testing.T) string {
	f, err := os.Create(filepath.Join(t.TempDir(), "test.img"))
	must(t, err)
	defer f.Close()
	system, _ := card.NewSystem(card.Header{Board: "neo", Version: "v1"}, []byte("kernel"))
	must(t, f.Truncate(burn.Size))
	must(t, card.WriteTable(f))
	must(t, card.WriteSystem(f, card.SlotA, bytes.NewReader(system), int64(len(system))))
	return f.Name()
}

// flashed returns the end of a flashed target's data partition, and its seed.
func flashed(t *testing.T, path string) (int64, []card.File) {
	t.Helper()
	f, err := os.Open(path)
	must(t, err)
	defer f.Close()
	data, err := card.Identify(f)
	must(t, err)
	seed, err := card.ReadSeed(f)
	must(t, err)
	if h, err := card.ReadHeader(f, card.SlotA); err != nil || h.Version != "v1" {
		t.Fatalf("slot a: %+v, %v", h, err)
	}
	return data.End(), seed
}

func succeeds(t *testing.T, stdin string, args ...string) rig.Result {
	t.Helper()
	r := rig.Fieldctl(t, stdin, args...)
	if r.Status != 0 {
		t.Fatalf("%q: %+v", args, r)
	}
	return r
}

func fails(t *testing.T, status int, why string, args ...string) {
	t.Helper()
	if r := rig.Fieldctl(t, "", args...); r.Status != status || !strings.Contains(r.Stderr, why) || r.Stdout != "" {
		t.Errorf("%q should end with status %d and %q: %+v", args, status, why, r)
	}
}

func TestAConfigGoesOnTheCardWithItsFilesAndKeys(t *testing.T) {
	dir := t.TempDir()
	target, name := filepath.Join(dir, "card"), filepath.Join(dir, "fleet")
	key := strings.TrimSpace(succeeds(t, "", "keygen", name).Stdout)
	second := strings.TrimSpace(succeeds(t, "", "keygen", name+"2").Stdout)
	fails(t, 1, "exists", "keygen", name)
	const track = "time,x,y,z\n0,1,2,3\n1,2,3,4\n"
	rig.WriteFile(t, dir, "shot.csv", track)
	config := rig.WriteFile(t, dir, "range.toml", fmt.Sprintf(`# my range
[update]
trust = %q
[irig168]
listen = "127.0.0.1:16898"
[[irig168.mission]]
id = "SHOT"
source = "track"
file = "shot.csv"
origin = [32.94, -106.42, 1200]
`, second))
	r := succeeds(t, "", "flash", newImage(t), target, "--config", config, "--trust", name+".pub", "--trust", key, "--size", "1GiB", "--json")
	end, seed := flashed(t, target)
	if end != 1<<30 || len(seed) != 2 || seed[0].Name != "shot.csv" || string(seed[0].Data) != track || !strings.Contains(r.Stdout, `"verified":true`) {
		t.Fatalf("the data partition ends at %d, with the seed %q; %+v", end, seed, r)
	}
	if want := fmt.Sprintf("# my range\n[update]\ntrust = [%q, %q]\n", second, key); !strings.HasPrefix(string(seed[1].Data), want) {
		t.Errorf("the config is:\n%s", seed[1].Data)
	}
}

func TestBoardsFromOneFlashedFileGetDifferentIdentities(t *testing.T) {
	dir := t.TempDir()
	target, key := filepath.Join(dir, "card"), strings.TrimSpace(succeeds(t, "", "keygen", filepath.Join(dir, "k")).Stdout)
	succeeds(t, "", "flash", newImage(t), target, "--role", "Soldier", "--trust", key, "--size", "any")
	end, seed := flashed(t, target)
	if info, _ := os.Stat(target); end < 1<<40 || info.Size() != burn.Size {
		t.Errorf("a file of %d bytes whose data partition ends at %d", info.Size(), end)
	}
	config, err := boot.FlashedConfig(seed)
	if err != nil || !bytes.Contains(config, []byte(`name = "fieldgate-`)) || !bytes.Contains(config, []byte(key)) {
		t.Errorf("a board would start with %v:\n%s", err, config)
	}
}

func TestCompressedImages(t *testing.T) {
	path := newImage(t)
	image, err := os.ReadFile(path)
	must(t, err)
	for _, command := range [][]string{{"gzip", "-1c"}, {"xz", "-0c"}, {"zstd", "-c"}, {"bzip2", "-1c"}, {"zip", "-1j", "-"}} {
		t.Run(command[0], func(t *testing.T) {
			packed, err := exec.Command(command[0], append(command[1:], path)...).Output()
			if errors.Is(err, exec.ErrNotFound) {
				t.Skip(err)
			}
			must(t, err)
			if got, _, err := burn.Load(rig.WriteFile(t, t.TempDir(), "image", string(packed))); err != nil || !bytes.Equal(got, image) {
				t.Errorf("it is not the image: %v", err)
			}
			if _, _, err := burn.Load(rig.WriteFile(t, t.TempDir(), "image", string(packed[:len(packed)-3]))); err == nil {
				t.Error("a file without its last bytes passed")
			}
		})
	}
}

func TestNothingIsWrittenUnlessAllIsInOrder(t *testing.T) {
	dir, image := t.TempDir(), newImage(t)
	target := rig.WriteFile(t, dir, "card", "precious")
	succeeds(t, "", "keygen", filepath.Join(dir, "k"))
	short := newImage(t)
	must(t, os.Truncate(short, burn.Size-512))
	for why, args := range map[string][]string{
		"bad.toml:2":            {image, target, "-y", "--config", rig.WriteFile(t, dir, "bad.toml", "[jdss]\nsystem = 300\n")},
		"is a private key":      {image, target, "-y", "--trust", filepath.Join(dir, "k.key")},
		"is not a public key":   {image, target, "-y", "--trust", "ed25519:abc"},
		"too small":             {image, target, "-y", "--size", "100MiB"},
		"not a Fieldgate image": {filepath.Join(dir, "bad.toml"), target, "-y"},
		"cut short":             {short, target, "-y"},
		"--yes":                 {image, target},
	} {
		fails(t, 1, why, append([]string{"flash"}, args...)...)
	}
	fails(t, 2, "soldier", "flash", image, target, "-y", "--role", "cook")
	fails(t, 2, "together", "flash", image, target, "-y", "--role", "range", "--config", "x")
	fails(t, 2, "same file", "flash", image, image, "-y")
	if left, _ := os.ReadFile(target); string(left) != "precious" {
		t.Fatal("the target was written")
	}
	succeeds(t, "Yes\r\n", "flash", image, target)
	if end, seed := flashed(t, target); end != burn.Size || seed != nil {
		t.Errorf("the data partition ends at %d, with the seed %q", end, seed)
	}
}
