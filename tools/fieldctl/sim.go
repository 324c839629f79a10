package main

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/service/jdss"
	"github.com/fieldgate/fieldgate/tools/internal/display"
	"github.com/fieldgate/fieldgate/tools/internal/sim"
)

func init() { register("sim", "Simulate a JDSS net, to see whether it fits its radio.", &simCmd{}) }

type simCmd struct {
	Config   string `help:"Take the gateways' settings from this node config." placeholder:"FILE" xor:"profile,encoding"`
	Profile  string `help:"The timer profile, such as vhf-9600. Default: the standard's default timers." xor:"profile"`
	Encoding string `help:"The encoding that the gateways send: exi, gzip or xml. Default: exi." xor:"encoding"`
	Rate     string `help:"The channel's rate, such as 9600 or 9.6k. Default: the profile's, or 9600."`
	Gateways int    `help:"How many gateways. Default: 4, or 10 with a profile for ten."`

	Loss  string        `help:"The share of datagrams that each receiver misses: 0.3 or 30%." default:"0"`
	Burst float64       `help:"The mean number of datagrams lost in a row." default:"1"`
	KeyUp time.Duration `help:"Channel time that each datagram takes beyond its bytes."`

	Duration  time.Duration `help:"How long the applications send, in virtual time." default:"10m"`
	Soldiers  int           `help:"Soldiers in each gateway's presence report." default:"8"`
	Every     time.Duration `help:"The mean time between a gateway's other messages." default:"2m"`
	Partition time.Duration `help:"Cut the net in two for this long."`
	Restarts  int           `help:"Power cuts, at random gateways and moments."`
	Late      int           `help:"Gateways that join halfway."`
	Patience  time.Duration `help:"How long after the traffic the net gets to converge." default:"4h"`

	Seed uint64 `help:"The first seed. A seed always gives the same run." default:"1"`
	Runs int    `help:"How many seeds to run, up to 10000." default:"1"`
}

func (c *simCmd) Run(a *app) error {
	s, err := c.scenario()
	if err != nil {
		return err
	}
	reports := sim.RunSeeds(a.ctx, s, c.Runs)
	summary := sim.Summarize(reports)
	if a.JSON {
		err = printJSON(a, struct {
			Gateways int `json:"gateways"`
			Rate     int `json:"rate"`
			sim.Summary
			Reports []sim.Report `json:"reports"`
		}{s.Gateways, s.Gateway.Rate, summary, reports})
	} else {
		err = printSimulation(a, s, summary)
	}
	if err == nil && summary.Converged < c.Runs {
		err = errReported
	}
	return err
}

func (c *simCmd) scenario() (sim.Scenario, error) {
	file, err := c.settings()
	if err != nil {
		return sim.Scenario{}, err
	}
	gateway, profile := jdss.ReadGateway(file.Root())
	if c.Config == "" && file.Err() != nil {
		return sim.Scenario{}, usageError{file.Err()}
	}
	s := sim.Default(profile)
	gateway.Rate = cmp.Or(gateway.Rate, s.Gateway.Rate)
	if c.Rate != "" {
		if gateway.Rate, err = config.ParseRate(c.Rate); err != nil {
			return s, usageError{fmt.Errorf("--rate %q %w", c.Rate, err)}
		}
	}
	s.Gateway, s.Gateways, s.Seed = gateway, cmp.Or(c.Gateways, s.Gateways), c.Seed
	s.Burst, s.KeyUp, s.Traffic, s.Soldiers, s.Every = c.Burst, c.KeyUp, c.Duration, c.Soldiers, c.Every
	s.Partition, s.Restarts, s.Late, s.Patience = c.Partition, c.Restarts, c.Late, c.Patience

	number, percent := strings.CutSuffix(c.Loss, "%")
	if s.Loss, err = strconv.ParseFloat(strings.TrimSpace(number), 64); percent {
		s.Loss /= 100
	}
	if err != nil || s.Loss >= 1 && !percent {
		err = fmt.Errorf("--loss %q: write it like 0.3 or 30%%", c.Loss)
	} else if c.Runs < 1 || c.Runs > 10000 {
		err = errors.New("--runs must be from 1 to 10000")
	}
	if err = cmp.Or(err, s.Check()); err != nil {
		return s, usageError{err}
	}
	return s, nil
}

// settings returns the config file, or the one that the flags stand for.
func (c *simCmd) settings() (*config.File, error) {
	if c.Config != "" {
		return loadChecked(c.Config)
	}
	text := "[jdss]\n"
	for key, value := range map[string]string{"profile": c.Profile, "encoding": c.Encoding} {
		if value != "" {
			text += fmt.Sprintf("%s = %q\n", key, value)
		}
	}
	return config.Parse("flags", []byte(text))
}

func printSimulation(a *app, s sim.Scenario, r sim.Summary) error {
	seconds := func(x float64) time.Duration { return time.Duration(x) * time.Second }
	verdict := "The net fits its radio."
	if r.Converged < r.Runs {
		verdict = fmt.Sprintf("The net does not converge within %v of the traffic's end.", s.Patience)
	} else if !r.Fits {
		verdict = "The net converges, but the channel cannot hold its load: datagrams pile up in the radios."
	}
	if err := display.Table(a.out, [][]string{
		{"net", fmt.Sprintf("%d gateways on %d b/s, %v, %.0f%% loss, %v of traffic", s.Gateways, s.Gateway.Rate, s.Gateway.Encoding, 100*s.Loss, s.Traffic)},
		{"converged", fmt.Sprintf("%d of %d runs", r.Converged, r.Runs)},
		{"convergence time", fmt.Sprintf("median %v, worst %v after the traffic", seconds(r.MedianConvergenceSeconds), seconds(r.WorstConvergenceSeconds))},
		{"channel load", fmt.Sprintf("mean %.0f%%, worst %.0f%%", 100*r.MeanLoad, 100*r.WorstLoad)},
		{"radio queues", fmt.Sprintf("longest wait %v, %d datagrams overflowed", seconds(r.LongestWaitSeconds), r.RadioOverflows)},
		{"lost for good", fmt.Sprintf("%d of %d deliveries on sets without full sync", r.LostForGood, r.Owed)},
		{"SRS limits exceeded", strconv.Itoa(r.SRSViolations)},
	}); err != nil {
		return err
	}
	_, err := fmt.Fprintln(a.out, verdict)
	return err
}
