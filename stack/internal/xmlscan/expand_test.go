package xmlscan

import (
	"strings"
	"testing"
)

func applied(doc string) (string, error) {
	s := Scanner{AllowDoctype: true}
	s.Reset([]byte(doc))
	t, err := s.Next()
	if err == nil {
		err = s.ApplyDoctype()
	}
	if err != nil {
		return "", err
	}
	return string(s.in[t.End:]), nil
}

func TestApplyDoctype(t *testing.T) {
	got, err := applied(`<!DOCTYPE a [<!ENTITY q '"&#65;'><!ENTITY q "late"><!ENTITY b "<b>&q;</b>"><!ENTITY far SYSTEM "x">
		<!--<!ENTITY no "x">--><!ATTLIST b k (x | y) "x" id ID #IMPLIED f CDATA #FIXED '&q;'>]>` +
		`<a v='&q;'>&b;&far;&no;&amp;<![CDATA[&q;]]><b k="y"/></a>`)
	const want = `<a v="&quot;A"><b k="x" f="&quot;A">"A</b>&far;&no;&amp;<![CDATA[&q;]]><b k="y" f="&quot;A"/></a>`
	if got != want {
		t.Errorf(" got %s, %v\nwant %s", got, err, want)
	}
}

func TestEntityBombsAreRefused(t *testing.T) {
	laughs := `<!ENTITY a "` + strings.Repeat("x", 100) + `">`
	for name := 'b'; name <= 'k'; name++ {
		laughs += `<!ENTITY ` + string(name) + ` "` + strings.Repeat("&"+string(name-1)+";", 10) + `">`
	}
	for _, subset := range []string{laughs, `<!ENTITY k "&k;">`} {
		if _, err := applied("<!DOCTYPE r [" + subset + "]><r>&k;</r>"); err == nil {
			t.Errorf("%.40s was expanded", subset)
		}
	}
}
