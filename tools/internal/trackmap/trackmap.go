// Package trackmap keeps a growing track in a KML or GeoJSON file. The file is whole after
// every point, so a map can follow it live and a killed program leaves it readable.
package trackmap

import (
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"time"

	"github.com/fieldgate/fieldgate/stack/geo"
)

// A Format is a kind of map file.
type Format int

// The formats.
const (
	KML Format = iota
	GeoJSON
)

const heightNote = "Heights are above the WGS 84 ellipsoid."

// A File is one track, drawn as a line.
type File struct {
	file    *os.File
	created bool
	format  Format
	name    string

	points int
	first  time.Time
	end    int64  // where the next point goes
	ending string // what follows end
}

// Create opens path. What it holds is replaced only when the first point comes.
func Create(path string, format Format, name string) (*File, error) {
	_, err := os.Stat(path)
	f := &File{created: errors.Is(err, fs.ErrNotExist), format: format, name: name}
	if f.file, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666); err != nil {
		return nil, err
	}
	return f, nil
}

// Add appends a point. The file bears the security marking of its first.
func (f *File) Add(t time.Time, at geo.Geodetic, marking string) error {
	point, separator := fmt.Sprintf("%.9f,%.9f,%.3f", at.Lon, at.Lat, at.Height), "\n"
	if f.format == GeoJSON {
		point, separator = "["+point+"]", ",\n"
	}
	body, tail := separator+point, ""
	if f.points == 0 {
		f.first, body = t, f.head(marking)+point
		tail = separator + point // a line needs two ends
	}
	ending := tail + f.foot(t)
	if err := f.replaceEnding(body + ending); err != nil {
		f.replaceEnding(f.ending) // needs no new room, so a full disk costs only this point
		return err
	}
	f.points, f.end, f.ending = f.points+1, f.end+int64(len(body)), ending
	return nil
}

func (f *File) replaceEnding(text string) error {
	if _, err := f.file.WriteAt([]byte(text), f.end); err != nil {
		return err
	}
	return f.file.Truncate(f.end + int64(len(text)))
}

func (f *File) head(marking string) string {
	if f.format == GeoJSON {
		name, _ := json.Marshal(f.name)
		mark, _ := json.Marshal(marking)
		return fmt.Sprintf(`{"type":"FeatureCollection","features":[{"type":"Feature","properties":{"name":%s,"classification":%s},`+
			`"geometry":{"type":"LineString","coordinates":[`+"\n", name, mark)
	}
	return fmt.Sprintf(xml.Header+`<kml xmlns="http://www.opengis.net/kml/2.2"><Placemark><name>%s</name>`+
		"<description>%s. %s</description>\n<LineString><altitudeMode>absolute</altitudeMode><coordinates>\n",
		escape(f.name), escape(strings.ToUpper(marking)), heightNote)
}

func (f *File) foot(last time.Time) string {
	from, to := f.first.UTC().Format(time.RFC3339Nano), last.UTC().Format(time.RFC3339Nano)
	if f.format == GeoJSON {
		return fmt.Sprintf("\n]},\"time\":{\"interval\":[%q,%q]}}]}\n", from, to)
	}
	return fmt.Sprintf("\n</coordinates></LineString></Placemark><!-- %s to %s --></kml>\n", from, to)
}

// Close leaves no new file behind if no point came.
func (f *File) Close() error {
	err := f.file.Close()
	if f.points == 0 && f.created {
		return os.Remove(f.file.Name())
	}
	return err
}

func escape(s string) string {
	var b strings.Builder
	xml.EscapeText(&b, []byte(s))
	return b.String()
}
