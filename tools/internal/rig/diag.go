package rig

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/fieldgate/fieldgate/firmware/diag"
)

// AwaitCheck runs `fieldctl diag --json` until the named check has the verdict,
// with evidence in its detail. It holds the command to its contract on the way.
func (n *Node) AwaitCheck(name string, verdict diag.Verdict, evidence string) {
	n.t.Helper()
	var last diag.Check
	defer func() {
		if n.t.Failed() {
			n.t.Logf("the last %s was %+v", name, last)
		}
	}()
	Eventually(n.t, name+" is "+string(verdict)+": "+evidence, func() bool {
		r := Fieldctl(n.t, "", n.To("diag", "--json")...)
		var report struct{ Checks []diag.Check }
		if err := json.Unmarshal([]byte(r.Stdout), &report); err != nil {
			n.t.Fatalf("diag: %v: %+v", err, r)
		}
		if failed := slices.ContainsFunc(report.Checks, func(c diag.Check) bool { return c.Verdict == diag.Fail }); failed != (r.Status == 1) {
			n.t.Fatalf("diag's status does not follow its checks: %+v", r)
		}
		for _, c := range report.Checks {
			if c.Detail == "" || c.Verdict != diag.Pass && c.Advice == "" {
				n.t.Fatalf("a check lacks its evidence or advice: %+v", c)
			}
			if c.Name == name {
				last = c
			}
		}
		return last.Verdict == verdict && strings.Contains(last.Detail, evidence)
	})
}
