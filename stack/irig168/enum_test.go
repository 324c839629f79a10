package irig168

import (
	"fmt"
	"testing"
)

func TestChapter10_Values(t *testing.T) {
	got := fmt.Sprintln(Type(9), TerminateReason(3), RejectReason(1), NoDataReason(4), Classification(4), DataType(5),
		TimeSource(1), Mode(3), DataTSPI.FormatName(4), RejectReason(77), DataVoice.FormatName(2))
	want := "subscribe mission complete user ID unknown source malfunction top-secret voice utc theoretical 6dof-high 77 2\n"
	if got != want {
		t.Errorf("got %q", got)
	}
}

func TestParseNames(t *testing.T) {
	if c, err := ParseClassification("TOP SECRET"); c != TopSecret || err != nil {
		t.Error(c, err)
	}
	if f, err := DataTSPI.ParseFormat("3DOF_high"); f != Format3DOFHigh || err != nil {
		t.Error(f, err)
	}
	if _, err := ParseDataType("radar"); fmt.Sprint(err) != `"radar" is not a data type: use one of test-pattern, tspi, rajpo, telemetry, voice` {
		t.Error(err)
	}
	if _, err := ParseClassification(""); err == nil {
		t.Error("an empty classification was read")
	}
}
