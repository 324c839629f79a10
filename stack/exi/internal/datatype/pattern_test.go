package datatype

import "testing"

func TestAppendixE_CharactersOfAPattern(t *testing.T) {
	const none = "unrestricted"
	for pattern, want := range map[string]string{
		`(a|b){2,30}c?`: "abc", `[0-3\-\]]\.`: "-.0123]", `[a-f-[c-e-[d]]]`: "abdf", `[-a][b-]`: "-ab", `\s\n`: "\t\n\r ", `[a-c-[^b]]`: "b",
		`\d`: none, `[\p{Lu}a]`: none, `a.`: none, `[^a]`: none, "[\u0100-\u01ff]": none, "😀": none,
	} {
		set, err := patternCharset([]string{pattern})
		got := string(set)
		if set == nil {
			got = none
		}
		if err != nil || got != want {
			t.Errorf("%s: %q, %v; want %q", pattern, got, err, want)
		}
	}
}
