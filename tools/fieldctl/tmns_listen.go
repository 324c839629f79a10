package main

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"sync"
	"time"

	"github.com/fieldgate/fieldgate/drivers/udp"
	"github.com/fieldgate/fieldgate/firmware/service"
	"github.com/fieldgate/fieldgate/stack/mdl"
	"github.com/fieldgate/fieldgate/stack/tmns"
	"github.com/fieldgate/fieldgate/tools/internal/display"
	"github.com/fieldgate/fieldgate/tools/internal/telemetry"
)

type tmnsListenCmd struct {
	Addresses []string      `arg:"" optional:"" help:"GROUP[:PORT], or PORT for unicast and broadcast. Default: those in --mdl, or else port 55555."`
	MDL       string        `name:"mdl" help:"Listen to this MDL file's messages, and show their names." placeholder:"FILE"`
	Role      string        `help:"Only the messages that this role sends or receives." placeholder:"NAME"`
	Interface string        `short:"i" help:"The network interface. Default: that of the node named by --to unix:, or else the routing table decides." env:"FIELDGATE_TMNS_INTERFACE" placeholder:"NAME"`
	Every     time.Duration `default:"1s" help:"How often to print."`
	For       time.Duration `help:"Stop after this long." placeholder:"TIME"`
	Count     uint64        `help:"Stop after this many messages." placeholder:"N"`

	doc              *mdl.Document
	mu               sync.Mutex
	tally            telemetry.Tally
	heard, malformed uint64
	printed          time.Time
}

// A tmnsRates is one report of "tmns listen". Counts run from its start.
type tmnsRates struct {
	Time      time.Time       `json:"time"`
	Streams   []telemetry.Row `json:"streams"`
	Malformed uint64          `json:"malformed"`
}

func (c *tmnsListenCmd) Run(a *app) error {
	if c.Every < 10*time.Millisecond {
		return usageError{errors.New("--every must be 10ms or more")}
	}
	ports, err := c.ports()
	if err != nil {
		return err
	}
	link, err := tmnsInterface(a, c.Interface)
	if err != nil {
		return err
	}
	loops := []func(context.Context) error{func(ctx context.Context) error { return c.report(ctx, a) }}
	for port, groups := range ports {
		conn, err := udp.Open(udp.Config{Addr: udp.Port(port), Interface: link, Groups: groups, Shared: true, ReadBuffer: 8 << 20})
		if err != nil {
			return err
		}
		defer conn.Close()
		loops = append(loops, func(ctx context.Context) error { return c.receive(ctx, conn) })
	}
	fmt.Fprintf(a.log, "Listening on %s.\n", display.Count(len(ports), "UDP port"))
	c.printed = time.Now()
	if err := service.Together(a.ctx, loops...); err != nil && err != errEnough {
		return err
	}
	if c.heard == 0 {
		return fmt.Errorf("no TmNS message was heard (%d other datagrams were): check the addresses and the firewall, and name the link with --interface", c.malformed)
	}
	return c.print(a)
}

// ports returns the groups to join on each port.
func (c *tmnsListenCmd) ports() (ports map[uint16][]netip.Addr, err error) {
	if c.doc, err = tmnsReadMDL(c.MDL); err != nil {
		return nil, err
	}
	messages, err := c.messages()
	if err != nil {
		return nil, usageError{err}
	}
	ports = map[uint16][]netip.Addr{}
	add := func(to netip.AddrPort) {
		groups := ports[to.Port()]
		if to.Addr().IsMulticast() {
			groups = append(groups, to.Addr())
		}
		ports[to.Port()] = groups
	}
	for _, text := range c.Addresses {
		to, err := tmnsAddress("the address", text)
		if err != nil {
			return nil, err
		}
		add(to)
	}
	for i := 0; c.Addresses == nil && i < len(messages); i++ {
		add(messages[i].Destination())
	}
	if len(ports) == 0 {
		add(udp.Port(tmns.DefaultPort))
	}
	return ports, nil
}

func (c *tmnsListenCmd) messages() ([]*mdl.Message, error) {
	switch {
	case c.doc == nil && c.Role != "":
		return nil, errors.New("--role needs --mdl")
	case c.doc == nil:
		return nil, nil
	case c.Role == "":
		return c.doc.Messages, nil
	}
	role, err := c.doc.Role(c.Role)
	if err != nil {
		return nil, err
	}
	messages := role.Receives
	for _, out := range role.Sends {
		messages = append(messages, out.Message)
	}
	return messages, nil
}

func (c *tmnsListenCmd) receive(ctx context.Context, conn *udp.Conn) error {
	defer context.AfterFunc(ctx, func() { conn.Close() })()
	for batch := udp.NewBatch(16, udp.MaxPayload); ; {
		n, err := conn.ReadBatch(batch)
		if ctx.Err() != nil {
			return nil
		}
		if err == nil {
			err = c.count(batch[:n])
		}
		if err != nil {
			return err
		}
	}
}

func (c *tmnsListenCmd) count(batch []udp.Message) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	var m tmns.Message
	for _, d := range batch {
		if m.Decode(d.Data) != nil {
			c.malformed++
			continue
		}
		c.tally.Add(&m)
		if c.heard++; c.heard == c.Count {
			return errEnough
		}
	}
	return nil
}

func (c *tmnsListenCmd) report(ctx context.Context, a *app) error {
	var limit <-chan time.Time
	if c.For > 0 {
		limit = time.After(c.For)
	}
	for tick := time.Tick(c.Every); ; {
		select {
		case <-ctx.Done():
			return nil
		case <-limit:
			return errEnough
		case <-tick:
			if err := c.print(a); err != nil {
				return err
			}
		}
	}
}

func (c *tmnsListenCmd) print(a *app) error {
	c.mu.Lock()
	now := time.Now()
	rates := tmnsRates{now.UTC(), c.tally.Rows(now.Sub(c.printed)), c.malformed}
	c.printed = now
	c.mu.Unlock()
	if len(rates.Streams) == 0 {
		return nil
	}
	rows := [][]string{{"MDID", "NAME", "MSG/S", "KBIT/S", "RECEIVED", "LOST", "LATE", "DUPLICATE", "FLAGS"}}
	for i := range rates.Streams {
		s := &rates.Streams[i]
		if c.doc != nil && c.doc.Message(s.MDID) != nil {
			s.Name = c.doc.Message(s.MDID).Name
		}
		rows = append(rows, []string{
			fmt.Sprint(s.MDID), s.Name, fmt.Sprintf("%.1f", s.MessageRate), fmt.Sprintf("%.1f", s.BitRate/1e3),
			fmt.Sprint(s.Received), fmt.Sprint(s.Lost), fmt.Sprint(s.Late), fmt.Sprint(s.Duplicate), (tmns.Flags(s.Flags) & tmns.SourceFlags).String(),
		})
		if c.doc != nil && c.doc.Message(s.MDID) == nil {
			rows[len(rows)-1][1] = "(not in the MDL)"
		}
	}
	if a.JSON {
		return printJSON(a, rates)
	}
	fmt.Fprintf(a.out, "\n%s, %d malformed datagrams\n", rates.Time.Format("15:04:05 UTC"), rates.Malformed)
	return display.Table(a.out, rows)
}
