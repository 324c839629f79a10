package bridge

import (
	"math"
	"net/url"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/fieldgate/fieldgate/stack/geo"
	"github.com/fieldgate/fieldgate/stack/irig168"
	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/ownforce"
)

func TestAnySampleSurvivesJDSS(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		within := func(limit float64) float64 { return rapid.Float64Range(-limit, limit).Draw(t, "") }
		frame := geo.ENU(geo.Geodetic{Lat: within(90), Lon: within(180)})
		at := geo.Geodetic{Lat: within(89), Lon: within(180), Height: within(10e3)}
		want := irig168.Sample{Time: time.UnixMilli(1.8e12), Position: frame.FromWorld(at.EFG()), Velocity: geo.Vector{X: within(300), Y: within(300), Z: within(300)}}

		p, ok := positionOfSample(want, frame)
		m := ownforce.Message{Kind: jdssdm.Presence, Entities: []ownforce.Entity{{Identity: ownforce.Identity{OID: "x"}, Position: &p}}}
		xml, err := m.Append(nil)
		if !ok || err != nil || m.Decode(xml) != nil {
			t.Fatal(ok, err)
		}
		got := sampleOf(m.Entities[0].Position, frame)
		if got.Position.Sub(want.Position).Length() > 0.1 || got.Velocity.Sub(want.Velocity).Length() > 0.03+want.Velocity.Length()/800 || !got.Time.Equal(want.Time) {
			t.Fatalf("got %+v, want %+v\n%s", got, want, xml)
		}
	})
}

func TestUnknownsInTSPI(t *testing.T) {
	s := sampleOf(new(ownforce.At(time.Now(), 0, 0)), geo.Frame{})
	if height := geo.FromEFG(s.Position).Height; !s.Valid() || s.Quality != seaLevelQuality || math.Abs(height-17.2) > 0.5 {
		t.Errorf("with no height or speed: %+v, at %v m", s, height)
	}
	if p, ok := positionOfSample(irig168.Sample{}, geo.Frame{}); ok {
		t.Errorf("the earth's centre is at %+v", p)
	}
}

func TestAnyNameHasATrackIDThatSaysIt(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		name := rapid.StringN(1, 20, -1).Draw(t, "name")
		id := trackID(name)
		if back, err := url.PathUnescape(id); err != nil || back != name || irig168.CheckText(id) != nil {
			t.Fatalf("%q: %v, %v", id, err, irig168.CheckText(id))
		}
	})
}
