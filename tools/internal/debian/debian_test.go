package debian

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestAMissingToolIsNamedWithItsPackage(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	if _, err := Tool("qemu-arm"); err == nil || !strings.Contains(err.Error(), "apt-get install qemu-user") {
		t.Error(err)
	}
}

func TestMakeDepsInstallsEveryTool(t *testing.T) {
	rules, err := os.ReadFile("../../../boards/boards.mk")
	if err != nil {
		t.Fatal(err)
	}
	for tool, packages := range toolPackages {
		for name := range strings.FieldsSeq(packages) {
			if essential := strings.Contains(" apt dpkg make tar ", " "+name+" "); !essential && !strings.Contains(string(rules), name) {
				t.Errorf("make deps lacks %s, for %s", name, tool)
			}
		}
	}
}

func TestADownloadIsCachedOnlyWhenWhole(t *testing.T) {
	c, fetches := &Cache{Dir: t.TempDir()}, 0
	fetch := func(dir string) error {
		os.WriteFile(filepath.Join(dir, "p_1.deb"), []byte("abc"), 0o644)
		if fetches++; fetches == 1 {
			return errors.New("interrupted")
		}
		return nil
	}
	if _, err := c.download("p", "*.deb", fetch); err == nil {
		t.Error("the failure was lost")
	}
	for range 2 {
		d, err := c.download("p", "*.deb", fetch)
		if want := "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad  p_1.deb"; err != nil || d.Record() != want || fetches != 2 {
			t.Errorf("%s after %d fetches: %v", d.Record(), fetches, err)
		}
	}
}

func TestSourcesUseTheHostsMirrorsAndOurSuite(t *testing.T) {
	got, err := sourcesList("file:/m/ trixie\nfile:/m/ trixie\nfile:/m/ trixie-updates\nfile:/s/ trixie-security\n")
	const want = "deb K file:/m/ bookworm main\ndeb K file:/s/ bookworm-security main\ndeb-src K file:/m/ bookworm main\ndeb-src K file:/s/ bookworm-security main\n"
	if got = strings.ReplaceAll(got, "[signed-by="+keyring+"]", "K"); got != want || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
	if _, err := sourcesList(""); err == nil || !strings.Contains(err.Error(), "DEBIAN_MIRROR") {
		t.Error(err)
	}
}
