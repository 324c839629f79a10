package datatype

import (
	"cmp"
	"strconv"
	"testing"
)

func TestNumbersStepAndCompareAsIntegersDo(t *testing.T) {
	parse := func(i int) *number {
		negative, digits, _ := parseInteger([]byte(strconv.Itoa(i)))
		return &number{negative, digits}
	}
	for i := -1100; i <= 1100; i++ {
		for _, by := range []int{-1, 1} {
			n := parse(i)
			if n.step(by); n.String() != strconv.Itoa(i+by) {
				t.Fatalf("%d%+d is %v", i, by, n)
			}
		}
		for _, j := range []int{-100, -9, 0, 10, 99} {
			if got := parse(i).compare(parse(j)); got != cmp.Compare(i, j) {
				t.Fatalf("%d against %d is %d", i, j, got)
			}
		}
	}
}
