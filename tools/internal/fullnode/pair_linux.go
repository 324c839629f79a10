package fullnode

import (
	"fmt"
	"math"
	"net/netip"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/tools/internal/rig"
	"github.com/fieldgate/fieldgate/tools/internal/traffic"
)

// Latitude is where the nodes' receivers say that they are, to the digits that do not change.
const Latitude = "52.11"

// OnLoopback returns a plan with free ports.
func OnLoopback(t testing.TB) (p Plan) {
	for i := range p.Sites {
		p.Sites[i] = Site{"lo", netip.AddrPortFrom(netip.MustParseAddr("127.0.0.1"), rig.FreePort(t)), rig.FreePort(t)}
	}
	for i := range p.Ports {
		p.Ports[i] = rig.FreePort(t)
	}
	return p
}

// Nodes prepares both nodes, each with a sensor and a GNSS receiver that run until the test ends.
func (p Plan) Nodes(t *testing.T, period string) (nodes [2]*rig.Node) {
	var running sync.WaitGroup
	for i, name := range []string{"alpha", "bravo"} {
		dir := rig.Dir(t)
		receiver, port := rig.NewTerminal(t)
		sensor := rig.WriteFile(t, dir, "temp1_input", "21000")
		nodes[i] = rig.NewNode(t, dir, name, p.Tables(i, port, period))
		running.Go(func() {
			for tick := time.Tick(500 * time.Millisecond); t.Context().Err() == nil; {
				now := <-tick
				phase := math.Sin(float64(now.UnixMilli()) / 5000)
				_ = os.WriteFile(filepath.Join(dir, "next"), fmt.Appendf(nil, "%.0f", 21000+3000*phase), 0o600)
				_ = os.Rename(filepath.Join(dir, "next"), sensor)
				_ = receiver.SetWriteDeadline(now.Add(time.Second)) // nobody reads while a node is down
				_, _ = receiver.WriteString(fix(now, 6.9+phase/100, 18.3+0.6*float64(i)))
			}
		})
	}
	t.Cleanup(running.Wait)
	return nodes
}

// fix returns a receiver's sentences, for some minutes north of 52° and east of 5°.
func fix(now time.Time, north, east float64) (text string) {
	clock, place := now.UTC().Format("150405.00"), fmt.Sprintf("52%08.5f,N,005%08.5f,E", north, east)
	for _, body := range []string{
		"GPRMC," + clock + ",A," + place + ",1.0,84.4," + now.UTC().Format("020106") + ",,,A",
		"GPGGA," + clock + "," + place + ",1,08,0.9,12.5,M,44.0,M,,",
	} {
		text += traffic.Sentence(body)
	}
	return text
}
