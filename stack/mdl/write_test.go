package mdl

import (
	"bytes"
	"net/netip"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

// writable returns the part of the sample that Append keeps.
func writable(t *testing.T) *Document {
	doc := mustRead(t, rigText(t))
	doc.Dialect, doc.Apps, doc.Messages, doc.Packages = "1.0.0", nil, doc.Messages[:1], doc.Packages[:1]
	doc.Packages[0].Constants, doc.Packages[0].Name = nil, `<a b="c"> & ]]>`
	return doc
}

func TestWrittenFileReadsBack(t *testing.T) {
	want := writable(t)
	if diff := cmp.Diff(want, mustRead(t, string(want.Append(nil, "rig"))), cmpopts.EquateComparable(netip.Addr{})); diff != "" {
		t.Error(diff)
	}
}

func TestWrittenFileIsValid(t *testing.T) {
	schema := filepath.Join(conformance(t), "mdl-1.0.0", "MDL_v1_0_0.xsd")
	if _, err := exec.LookPath("xmllint"); err != nil {
		t.Skip("xmllint is not installed")
	}
	lint := exec.Command("xmllint", "--nonet", "--noout", "--schema", selfContained(t, schema), "-")
	lint.Stdin = bytes.NewReader(writable(t).Append(nil, "rig"))
	if out, err := lint.CombinedOutput(); err != nil {
		t.Errorf("%v: %s", err, out)
	}
}
