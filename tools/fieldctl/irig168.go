package main

import (
	"fmt"
	"strconv"

	"github.com/fieldgate/fieldgate/firmware/control"
	irigsvc "github.com/fieldgate/fieldgate/firmware/service/irig168"
	"github.com/fieldgate/fieldgate/tools/internal/display"
)

func init() {
	register("irig168", "Subscribe to range data, and manage a node's missions.", &irigCmd{})
}

type irigCmd struct {
	Subscribe  irigSubscribeCmd `cmd:"" help:"Subscribe to any IRIG 168 server, from this machine."`
	Status     irigStatusCmd    `cmd:"" help:"List the node's missions, sessions and standing clients."`
	Watch      irigWatchCmd     `cmd:"" help:"Print what one of the node's standing clients receives."`
	Push       irigPushCmd      `cmd:"" help:"Send samples or data into a mission whose source is \"push\"."`
	Mission    irigMissionCmd   `cmd:"" help:"Start, pause or end a mission."`
	Terminate  irigTerminateCmd `cmd:"" help:"End one session."`
	Track      irigTrackCmd     `cmd:"" help:"Print a track file as a node would read it."`
	HashSecret irigHashCmd      `cmd:"" help:"Print a secret_hash for a node's config."`
}

type irigStatusCmd struct{}

func (irigStatusCmd) Run(a *app) error {
	st, err := call[irigsvc.Status](a, "irig168.status", control.None{})
	if err != nil {
		return err
	}
	if a.JSON {
		return printJSON(a, st)
	}
	if st.Listen != "" {
		fmt.Fprintf(a.out, "listening on %s; %d rejected, %d malformed\n", st.Listen, st.Rejects, st.Malformed)
	}
	if r := st.LastReject; r != nil {
		fmt.Fprintf(a.out, "last reject: user %q at %s asked for %q: %s (%s)\n", r.User, r.Client, r.Mission, r.Reason, r.Cause)
	}
	for _, rows := range irigStatusTables(&st) {
		if len(rows) == 1 {
			continue
		}
		fmt.Fprintln(a.out)
		if err := display.Table(a.out, rows); err != nil {
			return err
		}
	}
	return nil
}

func irigStatusTables(st *irigsvc.Status) [][][]string {
	missions := [][]string{{"MISSION", "TYPE", "SOURCE", "CLASSIFICATION", "STATE", "SESSIONS", "PUBLISHED", "TRACKS"}}
	for _, m := range st.Missions {
		missions = append(missions, []string{m.ID, m.Type, m.Source, m.Classification, string(m.State),
			strconv.Itoa(m.Sessions), fmt.Sprint(m.Published), strconv.Itoa(len(m.Tracks))})
	}
	sessions := [][]string{{"SESSION", "CLIENT", "USER", "MISSION", "TRACK", "FORMAT", "STATE", "SENT", "UNSENT"}}
	for _, x := range st.Sessions {
		sessions = append(sessions, []string{fmt.Sprint(x.ID), x.Client, x.User, x.Mission, x.Track, x.Format, x.State,
			fmt.Sprint(x.Sent.Total), fmt.Sprint(x.Unsent)})
	}
	clients := [][]string{{"STANDING CLIENT", "SERVER", "MISSION", "STATE", "RECEIVED", "LOST", "NOTE"}}
	for _, c := range st.Clients {
		clients = append(clients, []string{c.Name, c.Server, c.Mission, c.State, fmt.Sprint(c.Received), fmt.Sprint(c.Lost), c.Error + c.NoData})
	}
	return [][][]string{missions, sessions, clients}
}

type irigWatchCmd struct {
	Client string `arg:"" optional:"" help:"The client's name. May be left out if there is only one."`
	Count  uint   `short:"n" help:"Stop after this many records." placeholder:"N"`
}

func (c *irigWatchCmd) Run(a *app) error {
	var seen uint
	return watch(a, "irig168.watch", irigsvc.WatchParams{Client: c.Client}, nil, func(r irigsvc.Record) (err error) {
		if a.JSON {
			err = printJSON(a, r)
		} else {
			_, err = fmt.Fprintln(a.out, irigLine(&r))
		}
		if seen++; err == nil && seen == c.Count {
			return errEnough
		}
		return err
	})
}

type irigMissionCmd struct {
	Mission string `arg:"" help:"The mission's ID."`
	State   string `arg:"" enum:"waiting,running,paused,faulty,complete" help:"One of ${enum}."`
	Type    string `help:"Change only the source of this data type."`
}

func (c *irigMissionCmd) Run(a *app) error {
	_, err := call[control.None](a, "irig168.set_state", irigsvc.StateParams{Mission: c.Mission, Type: c.Type, State: irigsvc.MissionState(c.State)})
	return err
}

type irigTerminateCmd struct {
	Session uint8 `arg:"" help:"The session's ID, as \"irig168 status\" shows it."`
}

func (c *irigTerminateCmd) Run(a *app) error {
	_, err := call[control.None](a, "irig168.terminate", irigsvc.TerminateParams{Session: c.Session})
	return err
}
