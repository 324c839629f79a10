package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/diag"
	"github.com/fieldgate/fieldgate/firmware/node"
	"github.com/fieldgate/fieldgate/firmware/service/jdss"
	gateway "github.com/fieldgate/fieldgate/stack/jdss"
	"github.com/fieldgate/fieldgate/tools/internal/display"
)

func init() { register("diag", "Find what is wrong with a node, and what to do about it.", &diagCmd{}) }

type diagCmd struct {
	Probe  bool   `help:"First ask each JDSS peer whether it hears us. This transmits, unless radio silence is on."`
	Bundle bool   `help:"Also save an archive for whoever helps: versions, masked config, logs, counters and USB descriptors."`
	File   string `arg:"" optional:"" help:"The archive. Default: fieldgate-diag-DATE-TIME.zip."`
}

func (c *diagCmd) Run(a *app) error {
	if c.File != "" && !c.Bundle {
		return usageError{fmt.Errorf("unexpected argument %q: a file name needs --bundle", c.File)}
	}
	if _, err := a.node(); err != nil {
		return reportUnreachable(a, err)
	}
	if c.Probe {
		if err := probePeers(a); err != nil {
			fmt.Fprintln(a.log, display.Text("no probe: "+err.Error()))
		}
	}
	report, err := call[node.Report](a, "diag", control.None{})
	if err != nil {
		return err
	}
	err = printReport(a, report)
	if err == nil && c.Bundle {
		err = saveBundle(a, c.File, report)
	}
	if err == nil && slices.ContainsFunc(report.Checks, func(c diag.Check) bool { return c.Verdict == diag.Fail }) {
		return errReported
	}
	return err
}

// reportUnreachable makes the first step, from this computer to the node, a check like the others.
func reportUnreachable(a *app, cause error) error {
	if _, wrongUsage := errors.AsType[usageError](cause); wrongUsage || a.ctx.Err() != nil {
		return cause
	}
	return errors.Join(cause, printReport(a, node.Report{Checks: []diag.Check{{
		Name: "control.link", Verdict: diag.Fail, Detail: cause.Error(),
		Advice: "Check the board's power and its cable to this computer, or that the gateway runs. `fieldctl ports` lists what is attached.",
	}}}))
}

func printReport(a *app, report node.Report) error {
	if a.JSON {
		return printJSON(a, report)
	}
	return printChecks(a, report.Checks)
}

// probePeers returns when every peer has answered, or has had its tries.
func probePeers(a *app) error {
	// lastReply is how long the reply to the last try is waited for.
	const poll, lastReply = 500 * time.Millisecond, 3 * time.Second
	probe, err := call[jdss.Probe](a, "jdss.probe", control.None{})
	if err != nil {
		return err
	}
	if probe.Peers == 0 {
		return errors.New("no peer that we hear has sent a message that can be asked for again")
	}
	fmt.Fprintf(a.log, "asking %s; the sync timers may make this take minutes\n", display.Count(probe.Peers, "peer"))
	for deadline := time.Now().Add(lastReply); time.Now().Before(deadline); time.Sleep(poll) {
		status, err := call[struct{ JDSS jdss.Status }](a, "status", control.None{})
		if err != nil {
			return err
		}
		s := status.JDSS
		if s.LinkUp && !s.Silent && slices.ContainsFunc(s.Peers, func(p gateway.Peer) bool { return p.Active && p.Probing }) {
			deadline = time.Now().Add(lastReply)
		} else if !slices.ContainsFunc(s.Peers, func(p gateway.Peer) bool { return p.Unanswered > 0 }) {
			break
		}
	}
	return nil
}

// printChecks ends with the first failure, since the checks go from the
// connector upward and a fault lower down explains those above it.
func printChecks(a *app, checks []diag.Check) error {
	var rows [][]string
	counts, first := map[diag.Verdict]int{}, ""
	for _, c := range checks {
		verdict := string(c.Verdict)
		if c.Verdict != diag.Pass {
			verdict = strings.ToUpper(verdict)
		}
		if rows = append(rows, []string{verdict, c.Name, c.Detail}); c.Advice != "" {
			rows = append(rows, []string{"", "", "-> " + c.Advice})
		}
		if counts[c.Verdict]++; c.Verdict == diag.Fail && first == "" {
			first = " Start with " + c.Name + "."
		}
	}
	if err := display.Table(a.out, rows); err != nil {
		return err
	}
	_, err := fmt.Fprintf(a.out, "\n%d pass, %d warn, %d fail.%s\n", counts[diag.Pass], counts[diag.Warn], counts[diag.Fail], display.Text(first))
	return err
}
