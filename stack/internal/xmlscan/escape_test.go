package xmlscan

import "testing"

func FuzzEscapedTextReadsBack(f *testing.F) {
	f.Add("a<b>&\"'\t\r\n]]>é\x00\xff\uffff😀")
	f.Fuzz(func(t *testing.T, text string) {
		want := []rune(text)
		for i, r := range want {
			if !IsChar(r) {
				want[i] = '\ufffd'
			}
		}
		doc := append(AppendEscapedAttr([]byte(`<a x="`), text), `">`...)
		doc = append(AppendEscapedText(doc, []byte(text)), "</a>"...)
		var s Scanner
		s.Reset(doc)
		start, err := s.Next()
		if err != nil {
			t.Fatal(err)
		}
		value := start.Attr("", "x").AppendValue(nil)
		content, err := s.AppendContent(nil)
		if err != nil || string(value) != string(want) || string(content) != string(want) {
			t.Errorf("%s reads back as %q and %q, %v", doc, value, content, err)
		}
	})
}
