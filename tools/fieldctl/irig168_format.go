package main

import (
	"encoding/csv"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/fieldgate/fieldgate/firmware/control"
	irigsvc "github.com/fieldgate/fieldgate/firmware/service/irig168"
	"github.com/fieldgate/fieldgate/stack/irig168"
	"github.com/fieldgate/fieldgate/stack/pvl"
	"github.com/fieldgate/fieldgate/tools/internal/display"
)

const irigTimeLayout = "2006-01-02T15:04:05.000Z"

// irigLine gives a record as one line for a person.
func irigLine(r *irigsvc.Record) string {
	at, body := r.Sent, display.Text(r.Text)
	if f := r.Sample; f != nil {
		at, body = f.Time, irigFixText(f)
	} else if r.Text == "" {
		body = irigBytesText(r.Data)
	}
	line := fmt.Sprintf("%s #%-3d %s", at.Format(irigTimeLayout), r.Sequence, body)
	if r.Classification != irig168.Unclassified.String() {
		line += "  [" + strings.ToUpper(r.Classification) + "]"
	}
	if r.Lost > 0 {
		line += fmt.Sprintf("  (%d lost before)", r.Lost)
	}
	return line
}

func irigFixText(f *irigsvc.Fix) string {
	return fmt.Sprintf("lat %.7f lon %.7f height %.2f m  speed %.1f m/s  xyz %.2f %.2f %.2f  %s, quality %d",
		*f.Lat, *f.Lon, *f.Height, math.Hypot(math.Hypot(f.VX, f.VY), f.VZ), *f.X, *f.Y, *f.Z, f.Mode, *f.Quality)
}

func irigBytesText(b []byte) string {
	const shown = 32
	if len(b) > shown {
		return fmt.Sprintf("%d bytes %x...", len(b), b[:shown])
	}
	return fmt.Sprintf("%d bytes %x", len(b), b)
}

// irigCSV writes a record as a row, under the header if it is the first.
func irigCSV(w io.Writer, r *irigsvc.Record, d irig168.DataType, first bool) error {
	header := []string{"time", "sequence", "lost", "classification"}
	row := []string{r.Sent.Format(irigTimeLayout), fmt.Sprint(r.Sequence), fmt.Sprint(r.Lost), r.Classification}
	switch f := r.Sample; d {
	case irig168.DataTSPI:
		header = append(header, "lat", "lon", "height", "ve", "vn", "vu", "x", "y", "z", "vx", "vy", "vz", "mode", "quality")
		row[0] = f.Time.Format(irigTimeLayout)
		row = append(row, strconv.FormatFloat(*f.Lat, 'f', 9, 64), strconv.FormatFloat(*f.Lon, 'f', 9, 64))
		for _, n := range []float64{*f.Height, f.VE, f.VN, f.VU, *f.X, *f.Y, *f.Z, f.VX, f.VY, f.VZ} {
			row = append(row, strconv.FormatFloat(n, 'f', 4, 64))
		}
		row = append(row, f.Mode, fmt.Sprint(*f.Quality))
	case irig168.DataTestPattern:
		header, row = append(header, "text"), append(row, display.Cell(r.Text))
	default:
		// The prefix keeps a spreadsheet from reading the digits as a number.
		header, row = append(header, "data"), append(row, "0x"+hex.EncodeToString(r.Data))
	}
	if first {
		return csv.NewWriter(w).WriteAll([][]string{header, row})
	}
	return csv.NewWriter(w).WriteAll([][]string{row})
}

// irigParameters gives PVL as JSON, with the secret hidden. Of a repeated name the first counts.
func irigParameters(m pvl.Module) map[string]json.RawMessage {
	out := map[string]json.RawMessage{}
	for _, s := range m {
		if strings.EqualFold(s.Name, irig168.ParamAuthentication) {
			s.Value = pvl.NewString("(hidden)")
		}
		if out[s.Name] == nil {
			out[s.Name] = irigValue(s.Value)
		}
	}
	return out
}

func irigValue(v pvl.Value) json.RawMessage {
	if units := v.Units; units != "" {
		v.Units = ""
		return control.JSON(map[string]json.RawMessage{"value": irigValue(v), "units": control.JSON(units)})
	}
	switch v.Kind {
	case pvl.Group, pvl.Object:
		return control.JSON(irigParameters(v.Block))
	case pvl.Sequence, pvl.Set:
		items := make([]json.RawMessage, len(v.Items))
		for i, item := range v.Items {
			items[i] = irigValue(item)
		}
		return control.JSON(items)
	}
	if n, ok := v.Int(); ok {
		return control.JSON(n)
	}
	if f, ok := v.Float(); ok {
		return control.JSON(f)
	}
	return control.JSON(v.Text)
}
