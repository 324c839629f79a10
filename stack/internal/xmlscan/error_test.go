package xmlscan

import (
	"fmt"
	"strings"
	"testing"
)

func numbered(format string, from, n int) string {
	var b strings.Builder
	for i := range n {
		fmt.Fprintf(&b, format, from+i)
	}
	return b.String()
}

func TestErrorsNamePlaceAndCause(t *testing.T) {
	declare := func(from int) string { return "<a" + numbered(" xmlns:p%d='u'", from, 200) + ">" }
	for _, c := range []struct{ doc, want string }{
		{"", "line 1, column 1: the document has no root element"},
		{"<a>\r\n é<b></a>", "line 2, column 6: expected </b>"},
		{"<a></ab>", "expected </a>"},
		{"<a/><b/>", "<b> is a second root element"},
		{"<a/>x", "text stands outside"},
		{"</a>", "has no start tag"},
		{"<1/>", "expected a name"},
		{"<a:b:c/>", "expected white space"},
		{"<p:a/>", "the prefix p is not declared"},
		{"<a p:x=''/>", "the prefix p is not declared"},
		{"<a x='' x=''/>", "x is given twice"},
		{"<a xmlns:p='u' xmlns:q='u' p:x='' q:x=''/>", "x is given twice"},
		{"<a xmlns='u' xmlns='u'/>", "xmlns is given twice"},
		{"<a xmlns:p=''/>", "does not allow the declaration"},
		{"<a xmlns:xml='u'/>", "does not allow the declaration"},
		{"<a x=1/>", "in quotes"},
		{"<a x='<'/>", "&lt;"},
		{"<a>R&D</a>", "write & as &amp;"},
		{"<a>&nbsp;</a>", "the entity &nbsp; is not known"},
		{"<a>&#0;</a>", "does not allow the character &#0;"},
		{"<a>&#99999999999999;</a>", "does not allow the character"},
		{"<a>\x1b</a>", `does not allow the character \x1b`},
		{"<a>\xe9</a>", "not UTF-8"},
		{"<a><!--\xed\xa0\x80--></a>", "not UTF-8"},
		{"<a>]]></a>", "]]&gt;"},
		{"<a><!-- -- --></a>", "may not hold --"},
		{" <?xml version='1.0'?><a/>", "must come first"},
		{"<?xml encoding='x'?><a/>", "must begin with version"},
		{"<!DOCTYPE a><a/>", "a DOCTYPE is not accepted"},
		{strings.Repeat("<a>", 257), "more than 256 deep"},
		{"<a" + numbered(" a%d=''", 0, 257) + "/>", "more than 256 attributes"},
		{declare(0) + declare(200) + declare(400), "more than 512 namespace declarations"},
		{"<a xmlns='" + strings.Repeat("u", 2049) + "'/>", "longer than 2048 bytes"},
	} {
		if _, err := transcript(new(Scanner), c.doc); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.40q: got %v, want %s", c.doc, err, c.want)
		}
	}
}
