package disk

import (
	"os"
	"path/filepath"
	"testing"
)

func TestWriteFileLeavesTheOldContentOrTheNew(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "a", "b")
	if err := MkdirAll(dir); err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(dir, "file")
	write := func(text string, works bool, want string) {
		t.Helper()
		err := WriteFile(path, []byte(text), 0o600)
		if got, _ := os.ReadFile(path); (err == nil) != works || string(got) != want {
			t.Errorf("writing %q: error %v, content %q", text, err, got)
		}
	}
	os.WriteFile(path+".new", []byte("left by a power cut"), 0o600)
	write("first", true, "first")
	os.Mkdir(path+".new", 0o700)
	write("second", false, "first")
}

func TestALockHasOneHolder(t *testing.T) {
	path := filepath.Join(t.TempDir(), "lock")
	first, err := Lock(path)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := Lock(path); err == nil {
		t.Error("it was taken twice")
	}
	first.Close()
	second, err := Lock(path)
	if err != nil {
		t.Fatalf("after its release: %v", err)
	}
	second.Close()
}
