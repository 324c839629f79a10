package sensor

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func put(t *testing.T, path, text string) string {
	t.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(text), 0o644)); err != nil {
		t.Fatal(err)
	}
	return path
}

func wantText(t *testing.T, f *File, want string) {
	t.Helper()
	if got, err := f.Read(); err != nil || string(got) != want {
		t.Fatalf("read %.20q, %v; want %.20q", got, err, want)
	}
}

func TestReadFollowsAFileThatAppearsAndIsReplaced(t *testing.T) {
	path := filepath.Join(t.TempDir(), "temp")
	f := NewFile(path)
	if _, err := f.Read(); !errors.Is(err, fs.ErrNotExist) || !strings.Contains(err.Error(), path) {
		t.Fatalf("missing file: %v", err)
	}
	put(t, path, "21000\n")
	wantText(t, f, "21000\n")
	if err := os.Rename(put(t, path+".new", "9"), path); err != nil {
		t.Fatal(err)
	}
	wantText(t, f, "9")
}

func TestSizeLimit(t *testing.T) {
	full := strings.Repeat("1", MaxSize)
	path := put(t, filepath.Join(t.TempDir(), "log"), full)
	f := NewFile(path)
	wantText(t, f, full)
	put(t, path, full+"1")
	if _, err := f.Read(); !errors.Is(err, ErrTooLarge) {
		t.Error(err)
	}
}

func TestPatternFollowsARenumberedDevice(t *testing.T) {
	dir := t.TempDir()
	put(t, dir+"/hwmon0/temp", "1")
	f := NewFile(dir + "/hwmon*/temp")
	wantText(t, f, "1")
	os.RemoveAll(dir + "/hwmon0")
	put(t, dir+"/hwmon4/temp", "2")
	f.Read()
	wantText(t, f, "2")

	put(t, dir+"/hwmon5/temp", "3")
	if _, err := NewFile(dir + "/hwmon*/temp").Read(); err == nil || !strings.Contains(err.Error(), "matches 2 files") {
		t.Errorf("two matches: %v", err)
	}
}

func TestWriteReplacesButNeverCreates(t *testing.T) {
	path := filepath.Join(t.TempDir(), "pwm")
	f := NewFile(path)
	if err := f.Write([]byte("5\n")); !errors.Is(err, fs.ErrNotExist) {
		t.Fatalf("missing file: %v", err)
	}
	put(t, path, "25500\n")
	if err := f.Write([]byte("5\n")); err != nil {
		t.Fatal(err)
	}
	wantText(t, f, "5\n")
}

func TestReadDoesNotAllocate(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux reads without allocating")
	}
	path := put(t, filepath.Join(t.TempDir(), "temp"), "21000\n")
	good, missing := NewFile(path), NewFile(path+"x")
	if allocs := testing.AllocsPerRun(10, func() { good.Read(); missing.Read() }); allocs != 0 {
		t.Errorf("%v allocations", allocs)
	}
}
