package nmea

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"
)

func summed(body string) []byte {
	var sum byte
	for _, c := range []byte(body) {
		sum ^= c
	}
	return fmt.Appendf(nil, "$%s*%02X\r\n", body, sum)
}

// transcript gives each fix with the number of the line that completed it.
func transcript(t *testing.T, bodies string) string {
	var r Receiver
	var lines []string
	for i, body := range strings.Fields(bodies) {
		err := r.Feed(time.Time{}, summed(body), func(f Fix) {
			line := fmt.Sprint(i+1, ": none")
			if f.Valid {
				line = fmt.Sprintf("%d: %s %.4g %.4g %.4gm %.3gm/s", i+1, f.Time.Format("06-01-02T15:04:05.9"), f.Lat, f.Lon, f.Altitude, f.Speed)
			}
			lines = append(lines, line)
		})
		if err != nil {
			t.Errorf("%s: %v", body, err)
		}
	}
	return strings.Join(lines, "; ")
}

func TestCycles(t *testing.T) {
	for name, c := range map[string]struct{ bodies, want string }{
		"a fix is reported at the end of its cycle": {`
			GNRMC,120000.5,A,5230.0,N,00515.0,W,10,90,191226,,,A GNGGA,120000.5,5230.0,N,00515.0,W,1,08,1,12.5,M,47,M,, GPGSV,1,1,00 PUBX,00
			GNRMC,120001.5,A,5230.0,S,00515.0,E,0,,191226,,,D GNGGA,120001.5,5230.0,S,00515.0,E,2,08,1,-3,M,47,M,,`,
			"5: 26-12-19T12:00:00.5 52.5 -5.25 12.5m 5.14m/s; 6: 26-12-19T12:00:01.5 -52.5 5.25 -3m 0m/s"},
		"midnight passes between two dates": {`
			GAGNS,235959,0100.0,N,00200.0,E,NNA,08,1,5,47,, GAZDA,235959,31,12,2026,00,00
			GAGNS,000000,0100.0,N,00200.0,E,NNA,08,1,5,47,, GAVTG,90,T,,M,2,N,,K,A GAGNS,000001,0100.0,N,00200.0,E,NNN,08,1,5,47,,`,
			"3: 26-12-31T23:59:59 1 2 5m NaNm/s; 5: 27-01-01T00:00:00 1 2 5m 1.03m/s"},
		"a flat fix has no height, and GLL no date": {`
			GPGGA,120000,0100.0,N,00200.0,E,1,03,1,99,M,,M,, GPGSA,A,2 GPGLL,0100.0,N,00200.0,E,120001,A`,
			"3: 01-01-01T00:00:00 1 2 NaNm NaNm/s"},
		"a cold receiver has not even the time": {`
			GPRMC,,V,,,,,,,,,,N GPGGA,,,,,,0,00,99.99,,,,,, GPRMC,,V,,,,,,,,,,N GPGGA,,,,,,0,00,99.99,,,,,,`,
			"3: none; 4: none"},
		"void, estimated, simulated and zero positions are none": {`
			GPGGA,120000,0100.0,N,00200.0,E,0,,,,,,,, GPGGA,120001,0100.0,N,00200.0,E,6,,,,,,,, GPGGA,120002,0100.0,N,00200.0,E,8,,,,,,,,
			GPGGA,120003,0000.0,N,00000.0,E,1,,,,,,,, GPGGA,120004,,,,,1,,,,,,,,`,
			"2: none; 2: none; 3: none; 4: none; 5: none"},
		"one void sentence spoils its cycle": {`
			GPRMC,120000,V,0100.0,N,00200.0,E,,,191226,, GPGGA,120000,0100.0,N,00200.0,E,1,,,,,,,, GPRMC,120001,A,0100.0,N,00200.0,E,,,191226,,,E`,
			"3: none"},
	} {
		if got := transcript(t, c.bodies); got != c.want {
			t.Errorf("%s:\n got %s\nwant %s", name, got, c.want)
		}
	}
}

func TestBadLinesChangeNothing(t *testing.T) {
	good := summed("GPGGA,120000,0100.0,N,00200.0,E,1,,,,,,,,")
	for line, want := range map[string]error{
		"noise":                                      ErrNotSentence,
		"$" + strings.Repeat("x", MaxLine):           ErrNotSentence,
		string(good[:len(good)-5]):                   ErrChecksum,
		strings.Replace(string(good), "01", "02", 1): ErrChecksum,

		string(summed("GPGGA,120000,0161.0,N,00200.0,E,1")): ErrField,
		string(summed("GPGGA,120000,9100.0,N,00200.0,E,1")): ErrField,
		string(summed("GPGGA,120000,0100.0,E,00200.0,N,1")): ErrField,
		string(summed("GPGGA,126100,0100.0,N,00200.0,E,1")): ErrField,
		string(summed("GPGGA,120000,NaN,N,00200.0,E,1")):    ErrField,
	} {
		var r Receiver
		if err := r.Feed(time.Time{}, []byte(line), nil); err != want || r.epoch.kinds != 0 {
			t.Errorf("%.60q: got %v, want %v", line, err, want)
		}
	}
	if err := new(Receiver).Feed(time.Time{}, append([]byte("\xb5\x62$\x01"), good...), nil); err != nil {
		t.Errorf("after a binary message: %v", err)
	}
}

func TestAnyPlaceIsRead(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		lat, lon := rapid.Float64Range(0.001, 90).Draw(t, "lat"), rapid.Float64Range(0, 180).Draw(t, "lon")
		minutes := func(x float64) float64 { return math.Floor(x)*100 + (x-math.Floor(x))*60 }
		var r Receiver
		var got Fix
		for second := range 2 {
			r.Feed(time.Time{}, summed(fmt.Sprintf("GLGGA,12000%d,%012.7f,S,%013.7f,W,4", second, minutes(lat), minutes(lon))), func(f Fix) { got = f })
		}
		if !(math.Abs(got.Lat+lat) < 1e-8 && math.Abs(got.Lon+lon) < 1e-8) {
			t.Fatalf("got %+v", got)
		}
	})
}

func FuzzFeed(f *testing.F) {
	f.Add("GNRMC,120000.5,A,5230.0,N,00515.0,W,10,90,191226,,,A\nGNGST,120000.5,,,,,1,2,3\nGNGGA,120001,5230.0,N,00515.0,W,1,08,1,12.5,M,47,M,,")
	f.Fuzz(func(t *testing.T, bodies string) {
		var r Receiver
		for body := range strings.SplitSeq(bodies, "\n") {
			r.Feed(time.Time{}, summed(body), func(f Fix) {
				if f.Valid != (math.Abs(f.Lat) <= 90 && math.Abs(f.Lon) <= 180) || f.Lat == 0 && f.Lon == 0 {
					t.Fatalf("got %+v", f)
				}
			})
		}
	})
}
