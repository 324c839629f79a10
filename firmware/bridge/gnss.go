package bridge

import (
	"cmp"
	"context"
	"errors"
	"math"
	"strings"

	"github.com/fieldgate/fieldgate/firmware/bridge/internal/force"
	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/service/gnss"
	"github.com/fieldgate/fieldgate/stack/geoid"
	"github.com/fieldgate/fieldgate/stack/nmea"
	"github.com/fieldgate/fieldgate/stack/ownforce"
)

// readGNSS reads [bridge.gnss_to_jdss], which makes the node itself a unit.
func (s *set) readGNSS(e entry, root *config.Table) {
	root.Table("node").Has("name") // so that a new name reloads the bridge
	id := readUnit(e, s.env.Node, "unit")
	id.OID = config.Value(e.Table, "oid", "", func(oid string) (string, error) {
		if oid = strings.TrimSpace(oid); !force.IsUUID(oid) {
			return "", errors.New(`is not a UUID, such as "7a23ecf5-a2b8-445e-8665-07831adbfde9"`)
		}
		return oid, nil
	})
	receiver := need[*gnss.Service](s, e, "gnss")
	if !s.needForce(e) {
		return
	}
	id.OID = cmp.Or(id.OID, s.force.NodeOID())
	task, t := s.oneWay(e, "")
	task.run = func(ctx context.Context, ready func()) error {
		for first := true; ; first = false {
			fix, changed := receiver.Fix()
			report := force.Report{Identity: id}
			if fix != nil {
				t.In()
				report.Position = positionOfFix(fix)
			} else if !first {
				t.In()
				t.Skip("no_position")
			}
			if s.force.Report(report, t); first {
				ready()
			}
			select {
			case <-changed:
			case <-ctx.Done():
				return nil
			}
		}
	}
}

// positionOfFix restates the height over our own geoid, since a receiver's is
// coarser, and so that the height above the ellipsoid comes out again unchanged.
func positionOfFix(fix *nmea.Fix) *ownforce.Position {
	p := ownforce.At(cmp.Or(fix.Time, fix.Heard), fix.Lat, fix.Lon)
	p.Height, p.Speed, p.Bearing = fix.Altitude, fix.Speed*kmh, fix.Course
	p.HorizontalError, p.VerticalError = fix.HorizontalError, fix.VerticalError
	if !math.IsNaN(fix.Separation) {
		p.Height += fix.Separation - geoid.Separation(fix.Lat, fix.Lon)
	}
	if fix.Speed == 0 {
		p.Bearing = math.NaN()
	}
	return &p
}
