package mdl

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"
)

func rigText(t testing.TB) string {
	t.Helper()
	text, err := os.ReadFile("testdata/rig-0.8.19.xml")
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func mustRead(t testing.TB, text string) *Document {
	t.Helper()
	doc, err := Read(strings.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	return doc
}

func TestOlderDialect(t *testing.T) {
	doc := mustRead(t, rigText(t))
	m := doc.Message(100)
	if doc.Dialect != "0.8.19" || doc.WarningCount != 0 || m.DSCP != 46 || m.MaxLength != 512 ||
		m.MaxLatency != 50*time.Millisecond || m.Package(10) != doc.Package(10) {
		t.Errorf("dialect %s, warnings %v, message %+v", doc.Dialect, doc.Warnings, m)
	}
	dau, _ := doc.Role("Wing unit")
	recorder, _ := doc.Role("recorder")
	if len(dau.Sends) != 1 || dau.Sends[0] != (Output{m, 10}) || dau.RCSource != nil {
		t.Errorf("source %+v", dau)
	}
	if len(recorder.Receives) != 2 || recorder.RCSource.Port != 5540 || len(recorder.RCSource.Messages) != 1 {
		t.Errorf("recorder %+v", recorder)
	}
	if _, err := doc.Role("pilot"); err == nil || !strings.Contains(err.Error(), `["dau" "recorder"]`) {
		t.Errorf("unknown role: %v", err)
	}
}

func TestNewerDialectApplications(t *testing.T) {
	doc := mustRead(t, `<m:MDLRoot xmlns:m="`+namespace+`" xmlns="`+namespace+`"><MeasurementDomain>
		<MessageDefinitions>
			<MessageDefinition ID="a"><MessageDefinitionID>0x1</MessageDefinitionID></MessageDefinition>
			<MessageDefinition ID="b"><MessageDefinitionID>010</MessageDefinitionID></MessageDefinition>
		</MessageDefinitions>
		<MessageGroups><MessageGroup ID="g"><MessageDefinitionRefs><MessageDefinitionRef IDREF="b"/></MessageDefinitionRefs></MessageGroup></MessageGroups>
		</MeasurementDomain>
		<TmNSApp><TmNSLTCDataSource><LTCInterfaces>
			<LTCInterface><TimeToLive>3</TimeToLive><MessageDefinitionRefs><MessageDefinitionRef IDREF="a"/></MessageDefinitionRefs></LTCInterface>
			<LTCInterface><TimeToLive>4</TimeToLive><MessageGroupRefs><MessageGroupRef IDREF="g"/></MessageGroupRefs></LTCInterface>
		</LTCInterfaces></TmNSLTCDataSource></TmNSApp></m:MDLRoot>`)
	sends := doc.Apps[0].Sends
	if doc.Dialect != "1.0.0" || len(sends) != 2 || sends[0] != (Output{doc.Message(1), 3}) || sends[1] != (Output{doc.Message(10), 4}) {
		t.Errorf("dialect %s, sends %+v", doc.Dialect, sends)
	}
}

func TestSection26_3_2_AddressPrecedence(t *testing.T) {
	const address, port = "<DestinationAddress>239.9.9.1</DestinationAddress>", "<DestinationPort>50003</DestinationPort>"
	for without, want := range map[string]string{
		"nothing": "239.9.9.1:50003", port: "239.9.9.1:55555", address: "255.255.255.255:55555",
	} {
		doc := mustRead(t, strings.Replace(rigText(t), without, "", 1))
		if got := doc.Message(100).Destination().String(); got != want {
			t.Errorf("without %s: %s, want %s", without, got, want)
		}
	}
}

func TestErrorsNameLineAndElement(t *testing.T) {
	text := rigText(t)
	for _, c := range []struct{ old, new, element, problem string }{
		{"0x00000064", "0x100000000", "MessageDefinitionID", "not a whole number from 0 to 4294967295"},
		{"<MessageDefinitionID>0x00000064</MessageDefinitionID>", "", "MessageDefinition", "<MessageDefinitionID> is missing"},
		{"239.9.9.1", "239.9.9", "DestinationAddress", "not an IPv4 address"},
		{"50003", "70000", "DestinationPort", "65535"},
		{"0b101110", "64", "DSCPValue", "0 to 63"},
		{"<FloatValue>0.05", "<FloatValue>0,05", "FloatValue", "not a number"},
		{"0.05</FloatValue><SIUnits>Second", "0.05</FloatValue><SIUnits>Volt", "MaximumMessageLatency", `unit is "Volt"`},
		{`512</FlexValue><UnitsRef IDREF="byte"`, `512</FlexValue><UnitsRef IDREF="bite"`, "MaximumMessageLength", "not defined"},
		{`IDREF="at-sync"`, `IDREF="halves"`, "OffsetFromLocation", "depends on itself"},
		{"<Name>Fast</Name>", "<Name>Fast</name>", "Name", "not well-formed"},
		{"<Name>Fast", "<Name>" + strings.Repeat("x", MaxToken+1), "Name", "longer than 1 MiB"},
		{"<Name>Fast", strings.Repeat("<a>", MaxDepth), "a", "nested"},
		{"<Name>Fast", strings.Repeat("<a/>", MaxElements), "a", "more than 131072 elements"},
		{"<MDLRoot", "<schema", "schema", "not an MDL file"},
	} {
		line := 1 + strings.Count(text[:strings.Index(text, c.old)], "\n")
		_, err := Read(strings.NewReader(strings.Replace(text, c.old, c.new, 1)))
		if e, ok := errors.AsType[*Error](err); !ok || e.Line != line || e.Element != c.element || !strings.Contains(e.Problem, c.problem) {
			t.Errorf("%.40s: got %v; want line %d, <%s>, %q", c.new, err, line, c.element, c.problem)
		}
	}
	for _, text := range []string{"", text[:len(text)/2]} {
		if _, err := Read(strings.NewReader(text)); err == nil {
			t.Errorf("read a file of %d bytes", len(text))
		}
	}
}

func TestDanglingReferenceIsAWarning(t *testing.T) {
	doc := mustRead(t, strings.Replace(rigText(t), `IDREF="rpm"`, `IDREF="gone"`, 1))
	want := `[line 28: <MeasurementRef>: nothing of its kind has the ID "gone"]`
	if got := fmt.Sprint(doc.Warnings); got != want || len(doc.Package(10).Mappings) != 1 {
		t.Errorf("warnings %s", got)
	}
}

func TestOffsetsThatOverlapTheHeaderCountFromTheData(t *testing.T) {
	text := strings.NewReplacer(`>12</FlexValue><UnitsRef`, `>0</FlexValue><UnitsRef`, `>16</FlexValue><UnitsRef`, `>4</FlexValue><UnitsRef`).Replace(rigText(t))
	got, want := mustRead(t, text).Package(10), mustRead(t, rigText(t)).Package(10)
	if got.Size != 6 || fmt.Sprint(got.Mapping(1).Words) != fmt.Sprint(want.Mapping(1).Words) {
		t.Errorf("size %d, words %v", got.Size, got.Mapping(1).Words)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(rigText(f))
	f.Fuzz(func(t *testing.T, text string) {
		doc, err := Read(strings.NewReader(text))
		if err != nil {
			return
		}
		data := make([]byte, 64)
		for _, p := range doc.Packages {
			p.Blank(data)
			for _, m := range p.Mappings {
				samples := m.AppendSamples(nil, data)
				if m.Store(data, samples) != len(samples) || m.Size(len(samples)) < 0 {
					t.Fatal("samples do not fit where they came from")
				}
			}
		}
		if _, err := Read(strings.NewReader(string(doc.Append(nil, "again")))); err != nil {
			t.Fatal(err)
		}
	})
}
