package rig

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
)

// MemoryBudget is the most MiB that a node may have resident, under load or bad input.
const MemoryBudget = 32

// Isolate has the node start in a network namespace of its own, with only loopback and no route.
// It skips the test where none can be made.
func (n *Node) Isolate(linkMTU int) *Node {
	n.t.Helper()
	script := fmt.Sprintf(`PATH=$PATH:/usr/sbin:/sbin; ip link set lo up mtu %d && exec "$@"`, linkMTU)
	n.Wrap = []string{"unshare", "-rn", "sh", "-c", script, "sh"}
	if out, err := exec.Command(n.Wrap[0], append(n.Wrap[1:], "true")...).CombinedOutput(); err != nil {
		n.t.Skipf("cannot make a network namespace: %v: %s", err, out)
	}
	return n
}

// MiB returns one of the sizes that Linux keeps for the running process, such as "RssAnon".
func (n *Node) MiB(field string) float64 {
	n.t.Helper()
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", n.Pid()))
	var kib float64
	if err == nil {
		_, rest, _ := strings.Cut(string(status), field+":")
		_, err = fmt.Sscan(rest, &kib)
	}
	if err != nil {
		n.t.Fatalf("%s of %s: %v", field, n.Name, err)
	}
	return kib / 1024
}

// PeakMiB returns the most memory that the running process has had resident.
func (n *Node) PeakMiB() float64 { return n.MiB("VmHWM") }

// CheckPeak logs PeakMiB, and fails the test if that is over the budget.
func (n *Node) CheckPeak(label string) {
	n.t.Helper()
	peak := n.PeakMiB()
	if n.t.Logf("%s: at most %.1f MiB resident", label, peak); peak > MemoryBudget {
		n.t.Errorf("%s is over %d MiB", label, MemoryBudget)
	}
}
