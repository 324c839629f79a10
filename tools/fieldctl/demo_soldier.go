package main

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/service/jdss"
	gateway "github.com/fieldgate/fieldgate/stack/jdss"
	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/jdssiem"
	"github.com/fieldgate/fieldgate/stack/nffi"
	"github.com/fieldgate/fieldgate/tools/internal/air"
	"github.com/fieldgate/fieldgate/tools/internal/display"
	"github.com/fieldgate/fieldgate/tools/internal/launch"
	"github.com/fieldgate/fieldgate/tools/internal/traffic"
)

func init() { demos["soldier"] = soldierDemo }

const demoLoss = 0.2

var demoNames = []string{"alpha", "bravo", "charlie"}

const soldierConfig = `[radio]
interface = %q
rate = "64k"

[jdss]
group = "%v"
country = 528
system = %d
presence_fresh = "1h"
` + air.QuickTimers

// A soldierNet is three gateways on a lossy net, and the story of what happens on it.
type soldierNet struct {
	*stage
	began   time.Time
	decoder *gateway.Decoder
	mu      sync.Mutex // of the output
}

func soldierDemo(ctx context.Context, s *stage) error {
	d := &soldierNet{stage: s, began: time.Now(), decoder: gateway.NewDecoder(demoWire())}
	net, err := air.Open(len(demoNames), d.lose)
	if err != nil {
		return err
	}
	defer net.Close()
	for i, name := range demoNames {
		if _, err := s.start(name, fmt.Sprintf(soldierConfig, launch.Loopback(), net.Groups[i], i+1)); err != nil {
			return err
		}
	}
	fmt.Fprintf(s.out, "Three gateways share a net on loopback that loses %.0f%% of all datagrams.\n\n", 100*demoLoss)

	watching, stop := context.WithCancel(ctx)
	var wg sync.WaitGroup
	for _, n := range s.nodes {
		wg.Go(func() { d.showRepairs(watching, n) })
	}
	var objects int
	if err = d.sendTraffic(ctx); err == nil {
		objects, err = d.awaitAgreement(ctx)
	}
	stop()
	wg.Wait()
	if ctx.Err() != nil {
		return errors.New("the demo ended before the three pictures agreed")
	} else if err != nil {
		return err
	}

	d.tell("the three pictures agree: %d objects each", objects)
	fmt.Fprintln(s.out, "\nThe gateways keep running. In another terminal, try:")
	for _, command := range []string{"status", "jdss picture", "jdss watch", "diag", "web"} {
		s.suggest(s.nodes[0], command)
	}
	squad, contact := traffic.NewSquad("", 1, rand.Uint64()), filepath.Join(s.dir, "contact.xml")
	if err := os.WriteFile(contact, squad.Contact(time.Now(), squad.NewOID(), false), 0o600); err != nil {
		return err
	}
	s.suggest(s.nodes[1], "jdss send "+contact)
	s.suggest(nil, "sim --gateways 6 --rate 9600 --loss 20%")
	<-ctx.Done()
	return nil
}

// demoWire returns what it takes to read a gateway with the default settings.
func demoWire() gateway.Wire {
	file, _ := config.Parse("", nil) // an empty file is valid
	settings, _ := jdss.ReadGateway(file.Root())
	return settings.Wire
}

func (d *soldierNet) tell(format string, args ...any) {
	d.mu.Lock()
	defer d.mu.Unlock()
	fmt.Fprintf(d.out, "%5.1fs  %s\n", time.Since(d.began).Seconds(), display.Text(fmt.Sprintf(format, args...)))
}

// lose drops datagrams at random, and tells of each message that will need repair.
func (d *soldierNet) lose(from int, datagram []byte) func(to int) bool {
	what := ""
	if decoded, _ := d.decoder.Decode(time.Since(d.began), datagram); decoded != nil {
		if m := decoded.Message; m.Kind == jdssiem.PayloadMessage && len(m.Sets) > 0 {
			if payload, err := jdssdm.Parse(m.Payloads[0]); err == nil {
				what = fmt.Sprintf("%s %.8s", payload.Kind, payload.ID)
			}
		}
	}
	return func(to int) bool {
		lost := rand.Float64() < demoLoss
		if lost && what != "" {
			d.tell("lost      %s from %s to %s", what, demoNames[from], demoNames[to])
		}
		return !lost
	}
}

func (d *soldierNet) showRepairs(ctx context.Context, n *launch.Node) {
	// The stream ends with ctx. Were it to fail sooner, so would the other calls.
	_ = control.Watch(ctx, n.Client, "jdss.watch", jdss.WatchParams{After: new(uint64)}, nil, func(r jdss.Received) error {
		if r.Via != jdssiem.PayloadMessage.String() {
			d.tell("repaired  %s %.8s from %s to %s, by a %s", r.Type, r.MessageID, demoName(r.Address), n.Name, r.Via)
		}
		return nil
	})
}

func demoName(a nffi.Address) string {
	if a.System < 1 || int(a.System) > len(demoNames) {
		return a.String()
	}
	return demoNames[a.System-1]
}

func (d *soldierNet) sendTraffic(ctx context.Context) error {
	for i, n := range d.nodes {
		squad, now := traffic.NewSquad(n.Name, 4, uint64(i)), time.Now()
		gone := squad.NewOID()
		messages := [][]byte{
			squad.Identification(now), squad.Presence(now), squad.Chat(now, "Radio check from "+n.Name), squad.Contact(now, gone, false),
			squad.Contact(now, squad.NewOID(), false), squad.Contact(now, squad.NewOID(), false), squad.Overlay(now, squad.NewOID(), 3),
			squad.Casevac(now), squad.Contact(now, gone, true),
		}
		for _, xml := range messages {
			if _, err := control.Call[gateway.Accepted](ctx, n.Client, "jdss.send", jdss.SendParams{XML: string(xml)}); err != nil {
				return err
			}
		}
		d.tell("%s sent %d messages: identification, presence, chat, contacts, an overlay, a CASEVAC request and a deletion", n.Name, len(messages))
	}
	return nil
}

// awaitAgreement returns the number of objects once all pictures are the same and every gateway is in sync.
func (d *soldierNet) awaitAgreement(ctx context.Context) (int, error) {
	for {
		agree, first := true, []string(nil)
		for i, n := range d.nodes {
			objects, inSync, err := demoPicture(ctx, n)
			if err != nil {
				return 0, err
			}
			if i == 0 {
				first = objects
			}
			agree = agree && inSync && slices.Equal(objects, first)
		}
		if agree {
			return len(first), nil
		}
		select {
		case <-time.After(100 * time.Millisecond):
		case <-ctx.Done():
			return 0, ctx.Err()
		}
	}
}

// demoPicture returns a node's objects, less what differs from one node to the next.
func demoPicture(ctx context.Context, n *launch.Node) (objects []string, inSync bool, err error) {
	picture, err := control.Call[jdss.Picture](ctx, n.Client, "jdss.picture", control.None{})
	if err != nil {
		return nil, false, err
	}
	for _, o := range picture.Objects {
		o.Own, o.AgeSeconds = false, 0
		objects = append(objects, string(control.JSON(o)))
	}
	status, err := control.Call[struct{ JDSS jdss.Status }](ctx, n.Client, "status", control.None{})
	return objects, !slices.ContainsFunc(status.JDSS.Peers, func(p gateway.Peer) bool { return !p.InSync }), err
}
