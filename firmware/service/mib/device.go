package mib

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/fieldgate/fieldgate/firmware/service"
	wire "github.com/fieldgate/fieldgate/stack/mib"
	"github.com/fieldgate/fieldgate/stack/mib/port"
)

// A device is a deviceSpec at work. Only its points change once it is listed.
type device struct {
	spec      deviceSpec
	revision  uint16
	item      wire.Element // its entry in the service port's list
	points    []*point     // in order of ID
	schedules []*schedule
}

func newDevice(spec deviceSpec, revisions *revisions, failed func(error)) *device {
	d := &device{spec: spec}
	for i := range spec.points {
		d.points = append(d.points, newPoint(&spec.points[i], failed))
	}
	slices.SortFunc(d.points, func(a, b *point) int { return cmp.Compare(a.ID, b.ID) })
	d.schedules = newSchedules(d.points)
	d.revision = revisions.choose(spec.id, d.digest())
	summary := d.summary()
	d.item = item(summary.Build)
	return d
}

func (d *device) summary() port.Device {
	return port.Device{ID: d.spec.id, Name: d.spec.name, Description: d.spec.description, Revision: d.revision}
}

// digest sums up all that the service port says of the device, apart from its ID.
func (d *device) digest() uint64 {
	sum := sha256.New()
	sum.Write([]byte(d.spec.name + "\x00" + d.spec.description + "\x00"))
	for _, p := range d.points {
		sum.Write(p.item.Bytes())
	}
	return binary.BigEndian.Uint64(sum.Sum(nil))
}

// from returns the points whose ID is at least id.
func (d *device) from(id uint16) []*point {
	i, _ := slices.BinarySearchFunc(d.points, id, func(p *point, id uint16) int { return cmp.Compare(p.ID, id) })
	return d.points[i:]
}

// point returns the point with the given ID, or nil.
func (d *device) point(id uint16) *point {
	if rest := d.from(id); len(rest) > 0 && rest[0].ID == id {
		return rest[0]
	}
	return nil
}

// is reports whether ref is the given name or ID.
func is(ref, name string, id uint16) bool { return ref == name || ref == strconv.Itoa(int(id)) }

// An output takes a device's records.
type output struct {
	antenna uint16
	clock   wallClock
	send    func(record []byte)
	skipped func()
}

// start runs the device in the background, and offers its failure to failed.
func (d *device) start(ctx context.Context, group *sync.WaitGroup, out output, failed chan<- error) (stop context.CancelFunc) {
	ctx, stop = context.WithCancel(ctx)
	group.Go(func() {
		if err := service.Together(ctx, func(ctx context.Context) error { return d.run(ctx, out) }); err != nil {
			select {
			case failed <- err:
			default:
			}
		}
	})
	return stop
}

// run samples and sends until ctx ends. It does not wait for a reading that hangs.
func (d *device) run(ctx context.Context, out output) error {
	readers := make(map[*point]chan struct{})
	for _, p := range d.points {
		switch {
		case p.samples > 0:
			go p.runSeries(ctx, out.clock)
		case p.file != "":
			requests := make(chan struct{}, 1)
			readers[p] = requests
			defer close(requests)
			if claimed, _ := p.claim(); claimed {
				requests <- struct{}{} // so that get has a value before the first tick
			}
			go p.serve(requests)
		}
	}
	var jobs []func(context.Context) error
	for _, s := range d.schedules {
		for _, m := range s.files {
			m.requests = readers[m.point]
		}
		header := wire.Header{Antenna: out.antenna, Device: d.spec.id, Revision: d.revision}
		jobs = append(jobs, func(ctx context.Context) error {
			s.run(ctx, out.clock, &packer{header: header, send: out.send}, out.skipped)
			return nil
		})
	}
	return service.Together(ctx, jobs...)
}

// replyItem returns a point's latest value as an item of a reply, appended to dst.
// The value is built in scratch, which needs room for [port.MaxValueSize] bytes.
func (p *point) replyItem(dst, scratch []byte) (out []byte, item wire.Element) {
	v := p.view(scratch, time.Now(), time.Time{})
	reading := port.Reading{ID: p.ID, Status: v.status, Value: v.value, Age: v.age.Seconds()}
	b := wire.NewBuilder(dst)
	reading.Build(&b)
	out, _ = b.Finish() // check has made sure that it fits
	item.Decode(out[len(dst):])
	return out, item
}
