package mib

import (
	"context"
	"strings"
	"testing"
)

func TestPush(t *testing.T) {
	b := newBench(t, withPoints("",
		`id = 1, name = "count", type = "long"`, `id = 2, name = "xy", count = 2, scale = 2`,
		`id = 3, name = "mode", type = "string"`, `id = 4, name = "filed", file = "f"`))
	for _, c := range []struct{ device, point, value, want string }{
		{`3`, `"count"`, `9007199254740993`, "9007199254740993"},
		{`"device3"`, `2`, `[1, "2.5"]`, "[2,5]"},
		{`"3"`, `"mode"`, `"a \"b\""`, `"a \"b\""`},
		{`3`, `2`, `1`, "takes 2 at a time"},
		{`3`, `1`, `"many"`, "is not a number"},
		{`3`, `3`, `{}`, "value must be"},
		{`3`, `3`, ``, "value must be"},
		{`3`, `3`, `[null]`, "value must be"},
		{`3`, `4`, `1`, "is read from"},
		{`3`, `9`, `1`, `no point "9"`},
		{`4`, `1`, `1`, `no device "4"`},
	} {
		_, err := b.push(context.Background(), Push{[]byte(c.device), []byte(c.point), []byte(c.value)})
		var got []string
		for _, r := range b.readings() {
			got = append(got, string(r.Value))
		}
		if err != nil {
			got = []string{err.Error()}
		}
		if !strings.Contains(strings.Join(got, " "), c.want) {
			t.Errorf("%+v: got %q", c, got)
		}
	}
	if all := b.readings(); all[0].Age == nil || all[3].Age != nil {
		t.Errorf("only a point with a value has an age: %+v", all)
	}
}
