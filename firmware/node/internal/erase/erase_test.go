package erase

import (
	"os"
	"path/filepath"
	"testing"
)

func TestTreeZeroesFilesAndFollowsNoLink(t *testing.T) {
	top := t.TempDir()
	at := func(name string) string { return filepath.Join(top, name) }
	os.MkdirAll(at("state/a/b"), 0o700)
	for _, name := range []string{"outside", "state/kept", "state/a/b/secret"} {
		os.WriteFile(at(name), []byte("text"), 0o600)
	}
	if os.Symlink(at("outside"), at("state/link")) != nil || os.Link(at("state/a/b/secret"), at("blocks")) != nil {
		t.Skip("needs links")
	}
	if err := Tree(at("state"), at("state/kept")); err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{"outside": "text", "state/kept": "text", "blocks": "\x00\x00\x00\x00"} {
		if got, _ := os.ReadFile(at(name)); string(got) != want {
			t.Errorf("%s holds %q", name, got)
		}
	}
	if left, _ := os.ReadDir(at("state")); len(left) != 1 {
		t.Errorf("left %v", left)
	}
}
