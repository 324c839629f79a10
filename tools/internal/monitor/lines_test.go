package monitor

import (
	"math"
	"strings"
	"testing"

	"github.com/fieldgate/fieldgate/stack/mib"
	"github.com/fieldgate/fieldgate/stack/mib/port"
)

// awkward returns a record whose text would act on a terminal or a spreadsheet.
func awkward() *Heard {
	h := heard(mib.Header{Antenna: 7, Device: 3, Time: 52544}, func(b *mib.Builder) {
		doubles(-1.5, 1)(b)
		b.BeginPoint(2, 0)
		b.String("=1+1\x1b[2J,\"")
		b.End()
		b.BeginPoint(3, mib.StatusHigh)
		b.Boolean(true)
		b.BeginStruct()
		b.String("x")
		b.Short(4)
		b.End()
		b.End()
		b.BeginPoint(4, mib.StatusFailed)
		b.Double(math.NaN())
		b.End()
	})
	h.Description = &Description{Device: port.Device{Name: "@lna"}, Points: []port.Point{{ID: 1, Name: "+t\x1b\x7f", Unit: "-V"}}}
	return h
}

func written(t *testing.T, out *strings.Builder, sink Sink, want string) {
	t.Helper()
	if err := sink.Put(awkward()); err != nil || sink.Flush() != nil || out.String() != want {
		t.Errorf("%v; wrote\n%s\nwant\n%s", err, out, want)
	}
}

func TestCSVKeepsTextAsTextAndNumbersAsNumbers(t *testing.T) {
	const start = "2002-09-27T00:00:00.000000Z,7,3,'@lna,0,screen,"
	var out strings.Builder
	written(t, &out, NewCSV(&out), "time,antenna,device,device_name,revision,attention,point,name,value,unit,status,status_text\n"+
		start+`1,'+t\x1b\x7f,-1.5,'-V,0,ok`+"\n"+
		start+`2,,"'=1+1\x1b[2J,""",,0,ok`+"\n"+
		start+`3,,"[true,{""x"":4}]",,2,high`+"\n"+
		start+`4,,NaN,,4,failed`+"\n")
}

func TestJSONLinesAddNames(t *testing.T) {
	var out strings.Builder
	written(t, &out, NewJSONLines(&out), `{"antenna":7,"device":3,"revision":0,"attention":0,"mjd":52544,`+
		`"time":"2002-09-27T00:00:00.000000Z","device_name":"@lna","points":[`+
		`{"id":1,"status":0,"values":[-1.5],"name":"+t\u001b\u007f","unit":"-V"},`+
		`{"id":2,"status":0,"values":["=1+1\u001b[2J,\""]},`+
		`{"id":3,"status":2,"values":[true,{"x":4}]},{"id":4,"status":4,"values":["NaN"]}]}`+"\n")
}
