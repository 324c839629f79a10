// Package diag is the vocabulary in which a node's parts report their faults.
package diag

// A Verdict is the outcome of a check.
type Verdict string

// The verdicts, from best to worst.
const (
	Pass Verdict = "pass"
	Warn Verdict = "warn"
	Fail Verdict = "fail"
)

// A Check is one question about a node, with its answer.
type Check struct {
	Name    string  `json:"name"` // the service, a dot and a snake_case word: "radio.carrier"
	Verdict Verdict `json:"verdict"`
	Detail  string  `json:"detail"` // the evidence
	Advice  string  `json:"advice"` // the next step; empty on a pass
}
