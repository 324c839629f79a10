package monitor

import (
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/stack/mib"
)

func TestMetricsHoldEveryCurrentValueAndNoOther(t *testing.T) {
	var table Table
	fresh, silent := awkward(), heard(mib.Header{Antenna: 8}, doubles(9, 1))
	fresh.At, silent.At = time.Now(), time.Now().Add(-time.Hour)
	table.Put(fresh)
	table.Put(silent)
	reply := httptest.NewRecorder()
	Metrics(&table, func() Counts { return Counts{Records: 2} }).ServeHTTP(reply, httptest.NewRequest("GET", "/metrics", nil))

	body := reply.Body.String()
	for _, want := range []string{
		`point="1",unit="-V"} -1.5`,
		`mib_point_value{antenna="7",device="3",device_name="@lna",element="0",name="",point="3",unit=""} 1`,
		`element="1.x",name="",point="3",unit=""} 4`,
		`,\"",unit=""} 1`,
		`mib_point_status{antenna="7",device="3",device_name="@lna",name="",point="4",unit=""} 4`,
		`mib_point_age_seconds{antenna="8"`,
		"mib_records_total 2",
	} {
		if !strings.Contains(body, want) {
			t.Errorf("no %s", want)
		}
	}
	if n := strings.Count(body, "\nmib_point_value{"); n != 3 {
		t.Errorf("%d values in\n%s", n, body)
	}
}
