package jdss

import (
	"math/rand/v2"
	"sync"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/service/jdss"
	gateway "github.com/fieldgate/fieldgate/stack/jdss"
	"github.com/fieldgate/fieldgate/tools/internal/traffic"
)

// Most rounds are under radio silence, so that only the disk can have kept their messages.
func TestKillAtRandomMomentsLosesNoAcknowledgedMessage(t *testing.T) {
	group, random, squad := newGroup(t), rand.New(rand.NewPCG(1, 9)), traffic.NewSquad("a", 1, 1)
	sender, w := start(t, group, 1, ""), watch(t, start(t, group, 2, ""))
	first := status(sender)
	var acknowledged []string
	for round := range 20 {
		if round == 5 {
			sender.Ctl("jdss", "silence", "on")
		}
		acks := make(chan string)
		var sending sync.WaitGroup
		sending.Go(func() {
			defer close(acks)
			for i := 0; ; i++ {
				xml := squad.Contact(time.Now(), squad.NewOID(), false)
				if i%4 == 0 {
					xml = squad.Casevac(time.Now())
				}
				accepted, err := control.Call[gateway.Accepted](t.Context(), sender.Client, "jdss.send", jdss.SendParams{XML: string(xml)})
				if err != nil {
					return
				}
				acks <- accepted.MessageID
			}
		})
		began, count := time.Now(), 1+random.IntN(6)
		for range count {
			acknowledged = append(acknowledged, <-acks)
		}
		time.Sleep(time.Duration(random.Float64() * float64(time.Since(began)) / float64(count))) // to somewhere within the next send
		sender.Kill()
		for id := range acks {
			acknowledged = append(acknowledged, id)
		}
		sending.Wait()
		if s := status(sender.Up()); s.ID != first.ID || s.Session != first.Session+int64(round)+1 || s.Silent && s.Counters.DatagramsSent > 0 || s.Silent != (round >= 5) {
			t.Fatalf("after kill %d: %+v", round+1, s)
		}
	}
	sender.Ctl("jdss", "silence", "off")
	w.await(acknowledged...)
}
