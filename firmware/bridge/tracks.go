package bridge

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/fieldgate/fieldgate/firmware/bridge/internal/force"
	"github.com/fieldgate/fieldgate/firmware/bridge/internal/tally"
	ranges "github.com/fieldgate/fieldgate/firmware/service/irig168"
	"github.com/fieldgate/fieldgate/stack/irig168"
)

// A trackServer gives each unit's positions to a mission.
type trackServer struct {
	force   *force.Force
	mission *ranges.Mission
	tally   *tally.Tally
	holders map[string]string // the OID that has each name's track
}

// readTracksOut reads a [[bridge.jdss_to_irig168]].
func (s *set) readTracksOut(e entry) {
	mission, id := s.readMission(e, irig168.DataTSPI, s.levels.jdss)
	if !s.needForce(e) || mission == nil {
		return
	}
	if !mission.ManyTracks() {
		e.Errorf("mission", "%q has room for one track: give it many_tracks = true", id)
	}
	task, t := s.oneWay(e, id)
	server, reader := &trackServer{s.force, mission, t, map[string]string{}}, s.force.Read(t)
	task.run = func(ctx context.Context, ready func()) error {
		for ready(); ; {
			select {
			case u := <-reader.Updates:
				if reader.Took(u); u.Unit != nil && !u.Unit.Gone {
					server.push(u)
				}
			case <-ctx.Done():
				return nil
			}
		}
	}
}

func (v *trackServer) push(update *force.Update) {
	u := update.Unit
	name := trackID(u.Name)
	v.tally.In()
	switch {
	case force.OriginOf(u.OID) == force.Range:
		v.tally.Skip("looped")
		return
	case !update.Moved && (name == "" || v.holders[name] == u.OID):
		v.tally.Skip("duplicate")
		return
	}
	sample := sampleOf(u.Position, v.mission.Frame())
	var err error
	if update.Moved {
		err = v.mission.PushSample(trackID(u.OID), sample)
	}
	switch {
	case err != nil || name == "" || name == u.OID:
	case v.claim(name, u.OID):
		err = v.mission.PushSample(name, sample)
	default:
		v.tally.Skip("name_taken")
		if !update.Moved {
			return
		}
	}
	countPush(v.tally, err)
}

// claim gives a name's track to one unit at a time, so that two with the same name do not make a zigzag.
func (v *trackServer) claim(name, oid string) bool {
	const abandoned = 5 * time.Minute
	if holder, held := v.holders[name]; held && holder != oid {
		if u, ok := v.force.Unit(holder); ok && trackID(u.Name) == name && time.Since(u.Heard) < abandoned {
			return false
		}
	} else if !held && len(v.holders) >= 2*force.MaxUnits {
		clear(v.holders)
	}
	v.holders[name] = oid
	return true
}

// trackID returns a unit's name or OID as IRIG 168 can carry it. A byte that is
// not printable ASCII, a double quote and a percent sign each become %XX.
// The result is empty if that is too long.
func trackID(name string) string {
	id := make([]byte, 0, 64)
	for _, c := range []byte(name) {
		if c < ' ' || c > '~' || c == '"' || c == '%' {
			id = fmt.Appendf(id, "%%%02X", c)
		} else {
			id = append(id, c)
		}
	}
	if len(id) > irig168.MaxText {
		return ""
	}
	return string(id)
}

// readTrackIn reads a [[bridge.irig168_to_jdss]].
func (s *set) readTrackIn(e entry) {
	e.Require("name")
	id, stale := readUnit(e, "", "vehicle"), e.Duration("stale", time.Minute, time.Second, time.Hour)
	feed := s.readFeed(e, irig168.DataTSPI, s.levels.jdss)
	if !s.needForce(e) || feed.client == nil {
		return
	}
	// Two gateways of one country that follow a track under one name report one unit.
	id.OID = force.Range.OID(s.force.Country() + "/" + id.Name)
	task, t := s.oneWay(e, id.Name)
	task.run = func(ctx context.Context, ready func()) error {
		echo := echoCheck{force: s.force, track: feed.client.Subscription().Track}
		return feed.follow(ctx, ready, t, func(d *ranges.Delivery) {
			switch p, ok := positionOfSample(d.Sample, d.Frame); {
			case !ok:
				t.Skip("no_position")
			case echo.isEcho():
				t.Skip("looped")
			default:
				s.force.Report(force.Report{Identity: id, Position: &p, Life: stale}, t)
			}
		})
	}
}

// An echoCheck tells whether a track is that of a unit which JDSS has already.
type echoCheck struct {
	force   *force.Force
	track   string
	checked time.Time
	echo    bool
}

func (c *echoCheck) isEcho() bool {
	if c.track != "" && time.Since(c.checked) >= time.Second {
		c.checked, c.echo = time.Now(), slices.ContainsFunc(c.force.Units(), func(u force.Unit) bool {
			return force.OriginOf(u.OID) != force.Range && (trackID(u.OID) == c.track || trackID(u.Name) == c.track)
		})
	}
	return c.echo
}
