//go:build soak && linux

package soak

import (
	"fmt"
	"os"
	"slices"
	"testing"

	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/node"
	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

// A usage is what a node holds at one moment.
type usage struct{ privateKiB, goroutines, descriptors int }

func measure(n *rig.Node) usage {
	descriptors, _ := os.ReadDir(fmt.Sprintf("/proc/%d/fd", n.Pid()))
	status := rig.Call[struct{ Node node.Status }](n, "status", control.None{})
	return usage{int(1024 * n.MiB("RssAnon")), status.Node.Goroutines, len(descriptors)}
}

// checkFlat compares the last quarter of the samples with the second, by which time queues and caches have filled.
func checkFlat(t *testing.T, samples []usage) {
	for _, figure := range []struct {
		name  string
		of    func(usage) int
		slack int
	}{
		{"private memory (KiB)", func(u usage) int { return u.privateKiB }, 1536},
		{"goroutines", func(u usage) int { return u.goroutines }, 3},
		{"descriptors", func(u usage) int { return u.descriptors }, 2},
	} {
		var medians [4]int
		for q := range medians {
			var values []int
			for _, u := range samples[q*len(samples)/4 : (q+1)*len(samples)/4] {
				values = append(values, figure.of(u))
			}
			slices.Sort(values)
			medians[q] = values[len(values)/2]
		}
		if t.Logf("%s, the median of each quarter: %v", figure.name, medians); medians[1] == 0 || medians[3] > medians[1]+figure.slack {
			t.Errorf("%s did not stay flat", figure.name)
		}
	}
}
