package jdss

import (
	"cmp"
	"maps"
	"slices"
	"sort"
	"time"

	"github.com/fieldgate/fieldgate/stack/exi"
	"github.com/fieldgate/fieldgate/stack/jdssexi"
	"github.com/fieldgate/fieldgate/stack/jdssiem"
	"github.com/fieldgate/fieldgate/stack/nffi"
)

// An Effort says how much CPU EXI spends to save airtime. Any receiver reads the result of each.
type Effort string

// The efforts.
const (
	AutoEffort Effort = "auto" // the best when paced to 9600 b/s or less
	FastEffort Effort = "fast"
	BestEffort Effort = "best"
)

// slowRate is the rate up to which the airtime that the best effort saves outweighs its time on a small board.
const slowRate = 9600

func (c *Config) effort() Effort {
	if c.Effort == BestEffort || c.Effort != FastEffort && 0 < c.Rate && c.Rate <= slowRate {
		return BestEffort
	}
	return FastEffort
}

func (c *Config) exiOptions() jdssexi.Options {
	opts := jdssexi.Options{Schemaless: c.Schemaless}
	if c.effort() == BestEffort {
		opts.Effort = exi.Best
	}
	return opts
}

// EXIStatus describes the EXI of one stack.
type EXIStatus struct {
	Stack       Mode       `json:"stack"`
	Fingerprint string     `json:"fingerprint"` // of the grammar; the same on all gateways that understand each other
	BuiltIn     bool       `json:"built_in"`
	SchemaAware bool       `json:"schema_aware"` // what is sent uses the grammar
	Effort      Effort     `json:"effort"`
	Mismatches  []Mismatch `json:"mismatches"`
}

// A Mismatch is a sender whose EXI does not decode. Only its NFFI address is known.
type Mismatch struct {
	Address      nffi.Address `json:"address"`
	Messages     uint64       `json:"messages"`
	HeardSeconds float64      `json:"heard_seconds"` // since the last of them
	Error        string       `json:"error"`         // of the last

	heard time.Duration
}

func (s *stack) noteMismatch(now Time, from nffi.Address, err error) {
	m, known := s.mismatches[from]
	if !known && len(s.mismatches) >= jdssiem.MaxPeers {
		oldest := slices.MinFunc(slices.Collect(maps.Values(s.mismatches)), func(a, b Mismatch) int { return cmp.Compare(a.heard, b.heard) })
		delete(s.mismatches, oldest.Address)
	}
	s.mismatches[from] = Mismatch{Address: from, Messages: m.Messages + 1, Error: err.Error(), heard: now.Mono}
}

func (s *stack) exiStatus(now Time) EXIStatus {
	cfg := &s.g.cfg
	status := EXIStatus{
		Stack: stackName(s.kind), Fingerprint: s.g.codecs[s.kind].Options().Grammar.Fingerprint(),
		BuiltIn: cfg.EXI[s.kind] == nil, SchemaAware: !cfg.Schemaless, Effort: cfg.effort(), Mismatches: []Mismatch{},
	}
	for _, m := range s.mismatches {
		m.HeardSeconds = (now.Mono - m.heard).Round(time.Millisecond).Seconds()
		status.Mismatches = append(status.Mismatches, m)
	}
	sort.Slice(status.Mismatches, func(i, j int) bool {
		return status.Mismatches[i].Address.String() < status.Mismatches[j].Address.String()
	})
	return status
}
