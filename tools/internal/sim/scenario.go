// Package sim runs real JDSS gateways in virtual time on a shared half-duplex channel.
package sim

import (
	"errors"
	"time"

	"github.com/fieldgate/fieldgate/stack/jdss"
	"github.com/fieldgate/fieldgate/stack/jdssiem"
)

// A Scenario is one run. The same scenario always gives the same report.
type Scenario struct {
	Gateway  jdss.Config // every gateway's settings; Rate is also the channel's
	Gateways int
	Seed     uint64

	Loss  float64       // the share of datagrams that each receiver misses
	Burst float64       // the mean length of a run of losses; 1 or less makes them independent
	KeyUp time.Duration // the channel time that each datagram takes beyond its bytes

	Traffic  time.Duration // how long the applications send
	Soldiers int           // in each presence report
	Every    time.Duration // the mean time between a gateway's other messages

	Partition time.Duration // the net is cut in two for this long, in the middle of the traffic
	Restarts  int           // power cuts, at random gateways and moments
	Late      int           // gateways that start halfway through the traffic

	Patience time.Duration // how long after the traffic the net gets to converge
}

// Limits of a Scenario.
const (
	MaxGateways = 32
	MaxSoldiers = 200
	MaxTraffic  = 24 * time.Hour
)

// Default returns the scenario for a profile with no faults.
func Default(p jdssiem.Profile) Scenario {
	s := Scenario{
		Gateway: jdss.DefaultConfig(p), Gateways: p.Gateways, Seed: 1,
		Traffic: 10 * time.Minute, Soldiers: 8, Every: 2 * time.Minute, Patience: 4 * time.Hour,
	}
	if s.Gateway.Rate == 0 {
		s.Gateway.Rate = 9600
	}
	return s
}

// Check returns what is wrong with the scenario.
func (s *Scenario) Check() error {
	switch {
	case s.Gateways < 2 || s.Gateways > MaxGateways:
		return errors.New("the number of gateways must be from 2 to 32")
	case s.Gateway.Rate <= 0:
		return errors.New("the channel needs a rate")
	case !(s.Loss >= 0 && s.Loss < 1):
		return errors.New("the loss must be from 0 to below 100%")
	case !(s.Burst >= 0 && s.Burst <= 1000):
		return errors.New("the burst length must be from 1 to 1000")
	case s.Traffic < time.Second || s.Traffic > MaxTraffic || s.Patience < 0 || s.Patience > MaxTraffic:
		return errors.New("the traffic and the patience must each last from 1s to 24h")
	case s.Soldiers < 1 || s.Soldiers > MaxSoldiers:
		return errors.New("the number of soldiers must be from 1 to 200")
	case s.Every < time.Second:
		return errors.New("messages must be 1s or more apart")
	case s.KeyUp < 0 || s.Partition < 0 || s.Partition > s.Traffic:
		return errors.New("the key-up time and the partition cannot be negative, nor the partition longer than the traffic")
	case s.Restarts < 0 || s.Restarts > 1000 || s.Late < 0 || s.Late >= s.Gateways:
		return errors.New("there can be 0 to 1000 restarts, and at least one gateway must not be late")
	}
	return nil
}

// A Report is the outcome of a run.
type Report struct {
	Seed uint64 `json:"seed"`
	// Converged says that every gateway's picture came to hold exactly the
	// current objects of every other's full-sync sets.
	Converged          bool    `json:"converged"`
	ConvergenceSeconds float64 `json:"convergence_seconds"` // from the end of the traffic

	// Load is the channel time that the gateways asked for during the traffic,
	// as a share of what there was. Above 1, the channel cannot hold it.
	Load               float64 `json:"load"`
	LongestWaitSeconds float64 `json:"longest_wait_seconds"` // of a datagram, in its radio
	RadioOverflows     int     `json:"radio_overflows"`      // datagrams that found their radio's queue full

	Messages int `json:"messages"` // all but presence
	// LostForGood counts each time that a gateway never got a message of a set
	// without full sync, out of Owed.
	LostForGood int `json:"lost_for_good"`
	Owed        int `json:"owed"`

	Requests      uint64 `json:"requests"`
	Repaired      uint64 `json:"repaired"`
	FullSyncs     uint64 `json:"full_syncs"`
	SRSViolations int    `json:"srs_violations"`
	Problems      int    `json:"problems"` // bad input, or refused messages: there should be none
}
