package jdss

import (
	"fmt"
	"strings"

	"github.com/fieldgate/fieldgate/firmware/diag"
)

// mismatchLasts is for how many heartbeat intervals a stream that did not decode counts as evidence.
const mismatchLasts = 3

func (e *exam) schema() diag.Check {
	var ours, senders []string
	for _, stack := range e.EXI {
		origin := "from the config"
		if stack.BuiltIn {
			origin = "built in"
		}
		ours = append(ours, fmt.Sprintf("the %s stack's EXI grammar is %s (%s)", stack.Stack, stack.Fingerprint, origin))
		for _, m := range stack.Mismatches {
			if m.HeardSeconds <= mismatchLasts*e.heartbeat().Seconds() {
				senders = append(senders, fmt.Sprintf("%d messages from %v on the %s stack do not decode (%s)", m.Messages, m.Address, stack.Stack, m.Error))
			}
		}
	}
	if senders == nil {
		return pass(strings.Join(ours, "; "))
	}
	return found(diag.Fail, "likely schema mismatch: "+strings.Join(append(senders, ours...), "; "),
		"Give every gateway exactly the same XSD files in jdss.schemas, and compare the fingerprints in `fieldctl status`. "+
			`Until then, jdss.encoding = "gzip" on both ends needs no schema.`)
}
