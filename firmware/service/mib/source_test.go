package mib

import (
	"strings"
	"testing"
	"time"
)

var sourceCases = []struct{ keys, content, want string }{
	{`scale = 0.001`, "42123\n", "42.123:ok"},
	{`scale = 2, offset = -1, alarm_low = 0`, "-3", "-7:low"},
	{`alarm_low = 1, alarm_high = 1`, "+1.0e0 volts", "1:ok"},
	{`type = "long"`, "9223372036854775807", "9223372036854775807:ok"},
	{`type = "long"`, "9223372036854775808", "9223372036854775807:clipped"},
	{`type = "byte"`, "-129", "-128:clipped"},
	{`type = "short"`, "0x1F", "31:ok"},
	{`type = "integer"`, "010", "10:ok"},
	{`type = "integer", scale = 0.1`, "26", "3:ok"},
	{`type = "float"`, "1e39", "3.4028235e+38:clipped"},
	{`type = "boolean", alarm_high = 0`, "ON\r\n", "true:high"},
	{`type = "boolean"`, "0", "false:ok"},
	{`type = "timestamp"`, "2002-09-27T12:00:00Z", "52544.5:ok"},
	{`type = "string"`, " Nano Pi \r\nsecond", `"Nano Pi":ok`},
	{`type = "string"`, "A\x00", `"A":ok`},
	{`type = "string"`, "\n", `"":ok`},
	{`type = "string", field = 2`, "a 20°C", `"20?C":clipped`},
	{`type = "string"`, strings.Repeat("x", maxText+1), `"` + strings.Repeat("x", maxText) + `":clipped`},
	{`count = 3, alarm_high = 2`, "0.5 1 2.5 1/9", "[0.5,1,2.5]:high"},
	{`count = 2, field = 2, separator = ","`, "x, 1,2", "[1,2]:ok"},
	{`key = "MemFree", type = "long"`, "MemTotal: 9 kB\nMemFree:  4 kB\n", "4:ok"},
	{`unit = "V"`, "\xef\xbb\xbf1.5\r\n", "1.5:ok"},
	{`unit = "V"`, "\xff\xfe1\x00.\x005\x00", "1.5:ok"},

	{`unit = "V"`, "", "the file is empty"},
	{`unit = "V"`, "21,5", "use a decimal point"},
	{`unit = "V"`, "NaN", `"NaN" is not a number`},
	{`unit = "V"`, "1e999", "is not a number"},
	{`unit = "V"`, "1\x002\x003", "cut short"},
	{`count = 3`, "1 2", "field 3 is missing"},
	{`count = 3, separator = ";"`, "1;;3", `"" is not a number`},
	{`key = "x"`, "y: 1", `no line starts with "x"`},
	{`type = "boolean"`, "perhaps", "is not a boolean"},
}

func TestFileContentBecomesAValueOrANamedFailure(t *testing.T) {
	for _, c := range sourceCases {
		b := newBench(t, withPoints("", `id = 1, name = "p", file = "f", `+c.keys))
		b.put("f", c.content)
		b.list()[0].points[0].sampleClaimed(time.Time{})
		r := b.readings()[0]
		if got := string(r.Value) + ":" + r.StatusText; got != c.want && (r.Error == "" || !strings.Contains(r.Error, c.want)) {
			t.Errorf("%s of %.20q: %.40s %s, want %.40s", c.keys, c.content, got, r.Error, c.want)
		}
	}
}

func FuzzFileContent(f *testing.F) {
	for i, c := range sourceCases {
		f.Add(uint8(i), []byte(c.content))
	}
	f.Fuzz(func(t *testing.T, which uint8, content []byte) {
		b, err := tryBench(t, "absent", withPoints("", `id = 1, name = "p", file = "f", `+sourceCases[int(which)%len(sourceCases)].keys))
		if err != nil {
			t.Fatal(err)
		}
		p := b.list()[0].points[0]
		p.store(time.Now(), &p.spare, p.extract(content, &p.spare))
		if v := p.view(nil, time.Now(), time.Time{}); v.value.Type() == 0 {
			t.Fatal("no value to send")
		}
	})
}
