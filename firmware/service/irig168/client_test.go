package irig168

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/firmware/diag"
	"github.com/fieldgate/fieldgate/stack/geo"
	"github.com/fieldgate/fieldgate/stack/irig168"
)

func standing(server *rig, secret string) string {
	return fmt.Sprintf(`[irig168]
timers = { t1 = "200ms", t4 = "1m" }
[[irig168.client]]
server = "%s"
user = "b"
secret = "%s"
mission = "M"
retry = "50ms"`, server.listen, secret)
}

func TestAStandingClientDeliversAcrossRestartsOfBothSides(t *testing.T) {
	a := start(t, quick+mission("M", "source = 'push'; classification = 'confidential'; origin = [1, 2, 3]")+everyone)
	b := start(t, standing(a, secret))
	client, err := b.Client("M")
	must(t, err)
	q := client.Subscribe()
	defer q.Close()
	for i, restart := range []func(){func() {}, func() { a.stop(); a.up() }, func() { b.stop(); b.up() }} {
		restart()
		eventually(t, "a sample arrives", func() bool {
			must(t, a.mission("M").PushSample("", irig168.Sample{Time: time.Now(), Position: geo.Vector{X: float64(i)}}))
			ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
			defer cancel()
			d, err := q.Next(ctx)
			if err == nil && (d.Classification != irig168.Confidential || d.Frame != a.mission("M").Frame()) {
				t.Fatalf("%+v", d)
			}
			return err == nil && d.Sample.Position.X == float64(i)
		})
	}
	if c := b.check("clients"); c.Verdict != diag.Pass || b.status().Clients[0].Sessions < 3 {
		t.Errorf("%+v, %+v", c, b.status().Clients)
	}
}

func TestARejectedClientSaysWhy(t *testing.T) {
	b := start(t, standing(start(t, pushed), "wrong"))
	eventually(t, "the check fails", func() bool {
		c := b.check("clients")
		return c.Verdict == diag.Fail && strings.Contains(c.Detail, "rejected: user not authorized")
	})
}
