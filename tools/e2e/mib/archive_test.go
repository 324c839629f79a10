//go:build linux

package mib

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

func TestArchiveSurvivesACutOffWriteAndReadsBackByTime(t *testing.T) {
	a := started(t, frontEnd)
	dir := filepath.Join(a.dir, "archive")
	succeed(t, a.hearing("archive", dir, "--count", "3")...)
	files, _ := filepath.Glob(dir + "/*/*.mib")
	last := files[len(files)-1]
	whole, _ := os.ReadFile(last)
	os.WriteFile(last, whole[:len(whole)-7], 0o600)
	succeed(t, a.hearing("archive", dir, "--count", "2")...)

	r := rig.Fieldctl(t, "", "mib", "archive", "read", dir, "--json")
	all := records(t, r.Stdout)
	if r.Status != 0 || len(all) != 4 || slices.ContainsFunc(all, func(r record) bool { return r.Attention != 1 }) || !strings.Contains(r.Stderr, "skipped 32 damaged") {
		t.Fatalf("%+v", r)
	}
	if some := records(t, succeed(t, "mib", "archive", "read", dir, "--json", "--since", all[1].Time, "--until", all[3].Time)); !slices.Equal(some, all[1:3]) {
		t.Errorf("%v of %v", some, all)
	}
	contains(t, succeed(t, "mib", "archive", "read", dir, "--since", "1h"), ",front_end,", ",archive,1,lna_temp,21.5,degC,")
	for name, want := range map[string]int{"front_end": len(all), "other": 0} {
		if got := records(t, succeed(t, "mib", "archive", "read", dir, "--json", "--device", name)); len(got) != want {
			t.Errorf("%d records of device %s", len(got), name)
		}
	}

	raw := rig.WriteFile(t, a.dir, "raw", succeed(t, "mib", "archive", "read", dir, "--raw"))
	if decoded := records(t, succeed(t, "decode", "--as", "mib", "--json", raw)); !slices.Equal(decoded, all) {
		t.Errorf("decoded %v of %v", decoded, all)
	}
}
