package bridge

import (
	"context"
	"errors"
	"hash/maphash"
	"slices"
	"strconv"
	"strings"

	"github.com/fieldgate/fieldgate/firmware/bridge/internal/recent"
	"github.com/fieldgate/fieldgate/firmware/bridge/internal/tally"
	"github.com/fieldgate/fieldgate/firmware/config"
	telemetry "github.com/fieldgate/fieldgate/firmware/service/tmns"
	"github.com/fieldgate/fieldgate/stack/irig168"
	"github.com/fieldgate/fieldgate/stack/tmns"
)

const (
	maxMDIDs = 2048
	// window is how many messages are known again: half a second of a full 100 Mb/s link.
	window = 4096
	// defaultPayload fills an Ethernet frame, with the headers of IP, UDP and IRIG 168.
	defaultPayload = 1500 - 28 - irig168.HeaderSize
)

// A fingerprint stands for a message's content. Sequence numbers are left out,
// since each gateway gives its own. A message is never marked: it arrives as it left.
type fingerprint uint64

type fingerprints = recent.Map[fingerprint, struct{}]

// crossed is what a node's tunnels share, to keep messages from going round.
type crossed struct {
	seed     maphash.Seed
	injected fingerprints
}

func newCrossed() *crossed { return &crossed{maphash.MakeSeed(), fingerprints{Size: window}} }

func (c *crossed) fingerprint(m *tmns.Message) fingerprint {
	return fingerprint(maphash.Comparable(c.seed, [3]uint64{uint64(m.MDID), uint64(m.Time), maphash.Bytes(c.seed, m.Payload)}))
}

// readMDIDs reads a list of MDIDs and ranges of them, and sorts it.
func readMDIDs(e entry) []uint32 {
	e.Require("mdids")
	var all []uint32
	config.List(e.Table, "mdids", func(s string) (struct{}, error) {
		low, high, isRange := strings.Cut(s, "-")
		if !isRange {
			high = low
		}
		first, err1 := parseID(low)
		last, err2 := parseID(high)
		if err1 != nil || err2 != nil || first > last {
			return struct{}{}, errors.New(`is neither an MDID nor a range of them, such as 7, 0x10 or "20-29"`)
		}
		if uint64(len(all))+last-first >= maxMDIDs {
			return struct{}{}, errors.New("takes the list past 2048 MDIDs")
		}
		for id := first; id <= last; id++ {
			all = append(all, uint32(id))
		}
		return struct{}{}, nil
	})
	if len(all) == 0 {
		e.Errorf("mdids", "is empty: name the messages that are to cross")
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// parseID reads a leading zero as decimal, as the rest of the config does.
func parseID(s string) (uint64, error) {
	s = strings.ToLower(strings.ReplaceAll(strings.TrimSpace(s), "_", ""))
	if strings.HasPrefix(s, "0x") || strings.HasPrefix(s, "0b") {
		return strconv.ParseUint(s, 0, 32)
	}
	return strconv.ParseUint(s, 10, 32)
}

// An exporter sends TmNS messages as a mission's telemetry: each payload is one message or fragment.
type exporter struct {
	push    func(payload []byte) error
	size    int
	tally   *tally.Tally
	crossed *crossed

	exported fingerprints
	sequence map[uint32]uint32 // the next, by MDID
	cutter   tmns.Fragmenter
	piece    tmns.Message
	buffer   []byte
}

func newExporter(push func([]byte) error, size int, c *crossed, t *tally.Tally) *exporter {
	return &exporter{push: push, size: size, tally: t, crossed: c, exported: fingerprints{Size: window}, sequence: map[uint32]uint32{}}
}

// readTunnelOut reads a [[bridge.tmns_to_irig168]].
func (s *set) readTunnelOut(e entry) {
	mdids, size := readMDIDs(e), int(e.Size("max_payload", defaultPayload, tmns.MinFragmentSize, irig168.MaxPayload))
	mission, id := s.readMission(e, irig168.DataTelemetry, s.levels.tmns)
	network := need[*telemetry.Service](s, e, "tmns")
	if mission == nil || network == nil {
		return
	}
	task, t := s.oneWay(e, id)
	x := newExporter(mission.PushData, size, s.crossed, t)
	task.run = func(ctx context.Context, ready func()) error {
		messages := network.Subscribe(mdids...)
		defer messages.Close()
		ready()
		for missed := (losses{}); ; {
			m, _, err := messages.Next(ctx)
			if err != nil {
				return nil
			}
			missed.count(t, messages.Losses())
			x.export(m)
		}
	}
}

func (x *exporter) export(m *tmns.Message) {
	x.tally.In()
	if id := x.crossed.fingerprint(m); x.crossed.injected.Has(id) || !x.exported.Add(id, struct{}{}) {
		x.tally.Skip("looped")
		return
	}
	next := x.sequence[m.MDID]
	err := x.cutter.Reset(m, x.size)
	for ; err == nil && x.cutter.Next(&x.piece); next++ {
		x.piece.Sequence = next
		if x.buffer, err = x.piece.Append(x.buffer[:0]); err == nil {
			err = x.push(x.buffer)
		}
	}
	x.sequence[m.MDID] = next
	countPush(x.tally, err)
}
