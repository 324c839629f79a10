package sensor

import (
	"slices"
	"testing"
)

func TestSelector(t *testing.T) {
	const meminfo = "Active(anon):  1 kB\nActive\nActive:   2 kB\r\nname = a b\rcpu 3 4\n"
	for _, c := range []struct {
		Selector
		text string
		want []string
	}{
		{Selector{}, " 0.5\t1/2\r\n7\n", []string{"0.5", "1/2", "7"}},
		{Selector{}, "21,5", []string{"21,5"}},
		{Selector{Separator: ','}, "1, 2 ,,3\n4", []string{"1", "2", "", "3", "4"}},
		{Selector{Key: "Active"}, meminfo, []string{"2", "kB"}},
		{Selector{Key: "name"}, meminfo, []string{"a", "b"}},
		{Selector{Key: "cpu"}, meminfo, []string{"3", "4"}},
		{Selector{Key: "cp"}, meminfo, nil},
	} {
		rest, found := c.Select([]byte(c.text))
		var got []string
		for len(rest) > 0 && len(got) < 9 {
			var field []byte
			field, rest = c.Next(rest)
			got = append(got, string(field))
		}
		if found != (c.want != nil) || !slices.Equal(got, c.want) {
			t.Errorf("%+v of %q: %q, %v; want %q", c.Selector, c.text, got, found, c.want)
		}
	}
}
