package cross

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestOneByteOverBudgetFails(t *testing.T) {
	if err := ARMv7.CheckBudget(Binary{Size: 8 << 20}); err != nil {
		t.Error(err)
	}
	if err := ARMv7.CheckBudget(Binary{Size: 8<<20 + 1}); err == nil || !strings.Contains(err.Error(), "8 MiB") {
		t.Error(err)
	}
}

func TestAChangedLibUSBIsBuiltAgain(t *testing.T) {
	dir, sums := t.TempDir(), map[string]bool{}
	for _, source := range []string{"a", "b", "a"} {
		os.WriteFile(filepath.Join(dir, "core.c"), []byte(source), 0o644)
		sum, err := hashTree(dir)
		if err != nil {
			t.Fatal(err)
		}
		sums[string(sum)] = true
	}
	if len(sums) != 2 {
		t.Errorf("two sources have %d hashes", len(sums))
	}
}

func TestAWorkWithNoLicenceStopsTheBuild(t *testing.T) {
	if _, err := Notice("x", licenceFiles(t.TempDir())...); err == nil {
		t.Error("no error")
	}
}
