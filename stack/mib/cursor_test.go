package mib

import "testing"

func TestCursorSkipsWholeCompositesAndCopiesKeepTheirPlace(t *testing.T) {
	c := Element{unhex("0a 04 0a 01 09 0001 61" + archiveRecord + "01 07 01 08")}.Elements()
	start := c
	c.Skip(2)
	if n, _ := c.Next().Int(); n != 7 || c.Len() != 1 {
		t.Errorf("after two skips: %d with %d left, want 7 with 1", n, c.Len())
	}
	if got := start.Next().Type(); got != Array {
		t.Errorf("the copy moved to a %v", got)
	}
	if c.Skip(9); c.Len() != 0 || c.Next().Type() != 0 {
		t.Error("cursor ran past its end")
	}
}
