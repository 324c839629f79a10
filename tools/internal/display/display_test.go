package display

import (
	"strings"
	"testing"
)

func TestTextStaysText(t *testing.T) {
	for _, c := range []struct{ got, want string }{
		{Text("Zoë <&>"), "Zoë <&>"},
		{Text("a\x1b[2J\n\u009b\u202e\xff"), `a\x1b[2J\n\u009b\u202e\xff`},
		{Lines("a\r\n\tb\r\a"), "a\n\tb\\r\\a"},
		{JSON("{\"a\":\"ë\u009b\x7f\"}\n"), "{\"a\":\"ë\\u009b\\u007f\"}\n"},
		{Cell(" =SUM(A1)"), "' =SUM(A1)"},
		{Cell("a=b"), "a=b"},
	} {
		if c.got != c.want {
			t.Errorf("got %q, want %q", c.got, c.want)
		}
	}
}

func TestTableKeepsACellInItsColumn(t *testing.T) {
	var b strings.Builder
	if err := Table(&b, [][]string{{"A", "B"}, {"x\ty", "z"}}); err != nil {
		t.Fatal(err)
	}
	if want := "A     B\nx\\ty  z\n"; b.String() != want {
		t.Errorf("got %q, want %q", b.String(), want)
	}
}

func TestOutline(t *testing.T) {
	var b strings.Builder
	object := `{"jdss":{"peers":[{"id":"a\u001b","sets":[1,2]}],"none":{},"sent":{"a":1,"b":2}},"node":{"name":"alpha"}}`
	if err := Outline(&b, []byte(object), "node"); err != nil {
		t.Fatal(err)
	}
	const want = `node
  name  alpha
jdss
  peers
    -
      id    a\x1b
      sets  1, 2
  sent   a 1, b 2
`
	if b.String() != want {
		t.Errorf("got\n%swant\n%s", b.String(), want)
	}
}
