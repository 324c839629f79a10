package config

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

func TestSetChangesOnlyItsKey(t *testing.T) {
	for _, c := range []struct{ text, key, value, want string }{
		{"# top\n[a] # table\nx   = 1  # why\n", "a.x", "2", "# top\n[a] # table\nx   = 2  # why\n"},
		{"[a]\r\nx = 1\r\n# caf\xe9\r\n", "a.y", "9.6k", "[a]\r\nx = 1\r\ny = \"9.6k\"\r\n# caf\xe9\r\n"},
		{"[a]\n# x = 1\n# y = 2\n# z = 3\n\n[b]\n", "a.y", "5", "[a]\n# x = 1\n# y = 2\ny = 5\n# z = 3\n\n[b]\n"},
		{"[a]\nx = [\n 1, # one\n]\n", "a.x", `["p", "q"]`, "[a]\nx = [\"p\", \"q\"]\n"},
		{"[a]\nx = 1", "a.x", `C:\a "b" # c`, `[a]` + "\n" + `x = "C:\\a \"b\" # c"`},
		{"[a]\nx = 1", "a.x", "1\n[evil]", "[a]\nx = \"1\\u000A[evil]\""},
		{"[a]\nx = 1", "a.x", "0525", "[a]\nx = \"0525\""},
		{"[a]\nx = 1\n# end\n\n[b]\n", "a.t.y", "1", "[a]\nx = 1\n# end\n\n[a.t]\ny = 1\n\n[b]\n"},
		{"[a]\n", "b", "{}", "[a]\n\n[b]\n"},
		{"", "b.x", "true", "[b]\nx = true\n"},
		{"[a]\n", "version", "1", "version = 1\n[a]\n"},
		{"[a.t]\ny = 1\n", "a.x", "1", "[a.t]\ny = 1\n\n[a]\nx = 1\n"},
		{"[a]\nt.y = 1\n", "a.t.z", "2", "[a]\nt.y = 1\nt.z = 2\n"},
		{"a = { x = 1 }\n", "a.y", "2", "a = { x = 1, y = 2 }\n"},
		{"a = {}\n", "a.y", "2", "a = {y = 2}\n"},
		{"[[u]]\nid = 'p'\n[[u]]\nid = 'q'\n", "u[id=p].t.x", "1", "[[u]]\nid = 'p'\nt.x = 1\n[[u]]\nid = 'q'\n"},
		{"[[u]]\nid = 1\n[[u]]\nid = 2\n", "u.1.id", "3", "[[u]]\nid = 1\n[[u]]\nid = 3\n"},
		{"[a]\n[b]\n", "a.u[id=new].x", "1", "[a]\n\n[[a.u]]\nid = \"new\"\nx = 1\n[b]\n"},
		{"[[d]]\n[[d.p]]\n[[d]]\n", "d[0].p[1].x", "1", "[[d]]\n[[d.p]]\n\n[[d.p]]\nx = 1\n[[d]]\n"},
	} {
		if got, err := parse(t, c.text).Set(c.key, c.value); err != nil {
			t.Errorf("%s in %q: %v", c.key, c.text, err)
		} else if string(got.Bytes()) != c.want {
			t.Errorf("%s: got %q, want %q", c.key, got.Bytes(), c.want)
		}
	}
}

func TestSetSaysWhyItCannot(t *testing.T) {
	f := parse(t, "[a]\nx = 1\nl = [1]\nv = [{id = 1}]\n[[a.u]]\n")
	for key, want := range map[string]string{
		"a":        "is a table",
		"a.x.y":    "a.x is a value",
		"a.u.x":    "a.u is a list of 1 tables",
		"a.u[2].x": "a.u is a list of 1 tables",
		"a.l[0]":   "is a list of values",
		"a.v[1].x": "written in brackets",
		"a.w[3].x": "the first is [0]",
		"a[0].x":   "a is not a list",
		"a..x":     "is not a key",
		"a b":      "is not a key",
	} {
		if _, err := f.Set(key, "1"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", key, err)
		}
	}
}

func TestUnset(t *testing.T) {
	for _, c := range []struct{ text, key, want string }{
		{"[a]\n# keep\nx = 1 # go\ny = 2", "a.x", "[a]\n# keep\ny = 2"},
		{"[a]\nx = 1\n# keep\n[b]\n[a.t]\ny = 1\n[[a.u]]\n", "a", "# keep\n[b]\n"},
		{"[[u]]\nid = 1\n[[u.p]]\n[[u]]\nid = 2\n", "u[id=1]", "[[u]]\nid = 2\n"},
		{"a = { x = 1, y = 2 }", "a.x", "a = { y = 2 }"},
		{"a = { x = 1, y = 2 }", "a.y", "a = { x = 1 }"},
	} {
		if got, err := parse(t, c.text).Unset(c.key); err != nil || string(got.Bytes()) != c.want {
			t.Errorf("%s in %q: got %+v, %v", c.key, c.text, got, err)
		}
	}
}

func TestGet(t *testing.T) {
	f := parse(t, "[jdss]\nname = 'Zoë'\nlist = [1, 2]\npassword = 'p'\n[[jdss.u]]\nsecret = 's'\n")
	read(f)
	for key, want := range map[string]string{
		"jdss.name":             "Zoë true <nil>",
		"jdss.list":             "[1, 2] true <nil>",
		"jdss.password":         "******** true <nil>",
		"jdss.u":                `[0].secret = "********" true <nil>`,
		"jdss.u[0]":             `secret = "********" true <nil>`,
		"jdss.system":           "1 false <nil>",
		"jdss.timers.heartbeat": "1m0s false <nil>",
		"radio.rate":            " false radio.rate is not set",
		"jdss.sistem":           ` false jdss.sistem is not a known key: did you mean "system"?`,
	} {
		if text, isSet, err := f.Get(key); fmt.Sprintf("%s %v %v", text, isSet, err) != want {
			t.Errorf("%s: got %q, %v, %v", key, text, isSet, err)
		}
	}
}

func TestChanges(t *testing.T) {
	got := parse(t, "[a]\nx = 1\ny = 2\n[[u]]\nz = 1").Changes(parse(t, "# new\n[[u]]\nz = 2\n[a]\nx = '1'\nw = 1"))
	if !slices.Equal(got, []string{"u[0].z", "a.w", "a.y"}) {
		t.Errorf("got %q", got)
	}
}

// A map is the model: whatever the order of sets and unsets, the file says what the map says.
func TestEditsAgreeWithAModel(t *testing.T) {
	keys := []string{"a.x", "a.y", "a.t.x", "a.t.d.x", "b.x", "b.t.x", "c.x", "c.y", "d.e.x", "d.x", "a.u[id=1].x", "a.u[id=2].x", "a.u[id=1].p[id=1].x"}
	values := []string{"1", "two words", `a\b`, "#", "é", "x = 1", "[", "\t", ""}
	for seed := range uint64(200) {
		random, model := rand.New(rand.NewPCG(seed, 0)), map[string]string{}
		f := parse(t, "# one\nc = {}\n[a] # two\n# x = 3\n\n[b]\nt.z = 1\n[d.e]\n# four")
		for range 30 {
			var err error
			key := keys[random.IntN(len(keys))]
			if _, isSet := model[key]; isSet && random.IntN(3) == 0 {
				delete(model, key)
				f, err = f.Unset(key)
			} else {
				model[key] = values[random.IntN(len(values))]
				f, err = f.Set(key, model[key])
			}
			if err != nil {
				t.Fatalf("seed %d, %s: %v", seed, key, err)
			}
		}
		for _, key := range keys {
			want, wantSet := model[key]
			if got, isSet, _ := f.Get(key); got != want || isSet != wantSet {
				t.Fatalf("seed %d: %s is %q, want %q, in\n%s", seed, key, got, want, f.text)
			}
		}
		for _, comment := range []string{"# one", "# two", "# x = 3", "# four"} {
			if !strings.Contains(f.text, comment) {
				t.Fatalf("seed %d lost %q", seed, comment)
			}
		}
	}
}

func FuzzParseAndEdit(f *testing.F) {
	f.Add([]byte(sample), "jdss.timers.x", "1")
	f.Add([]byte(withSecrets), "user[id=c].secret", "a b")
	f.Add([]byte("a = [{b.c = 1}, {}]\r\n'd.e'.f = '''\n'''"), `a[0].b."g"`, "{}")
	f.Fuzz(func(t *testing.T, data []byte, key, value string) {
		file, err := Parse("a.toml", data)
		if err != nil {
			if ps, ok := err.(Problems); !ok || len(ps) == 0 {
				t.Fatalf("got %#v", err)
			}
			return
		}
		read(file)
		file.Err()
		file.Unset(key)
		if !utf8.ValidString(file.Masked()) {
			t.Fatal("the masked text is not UTF-8")
		}
		if next, err := file.Set(key, value); err == nil {
			if _, isSet, err := next.Get(key); !isSet && !strings.Contains(key, "=") {
				t.Fatalf("%v after setting it in\n%s", err, next.text)
			}
		}
	})
}
