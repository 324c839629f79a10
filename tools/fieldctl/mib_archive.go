package main

import (
	"bufio"
	"errors"
	"fmt"
	"time"

	"github.com/fieldgate/fieldgate/stack/mib"
	"github.com/fieldgate/fieldgate/tools/internal/display"
	"github.com/fieldgate/fieldgate/tools/internal/mibarchive"
	"github.com/fieldgate/fieldgate/tools/internal/monitor"
)

type mibArchiveCmd struct {
	Store mibStoreCmd `cmd:"" default:"withargs" help:"Append the archive records heard to a folder. This is the default: the word may be left out."`
	Read  mibReadCmd  `cmd:"" help:"Print stored records, as CSV unless --json or --raw is given."`
}

type mibStoreCmd struct {
	Network mibNetwork `embed:""`
	Sources mibSources `embed:""`
	Limit   mibLimit   `embed:""`
	Passive bool       `help:"Send nothing: store no descriptions."`
	Dir     string     `arg:"" help:"The archive's folder."`
}

func (c *mibStoreCmd) Run(a *app) error {
	o, err := c.Network.options(a)
	if err != nil {
		return err
	}
	if o.Filter, err = c.Sources.filter(c.Passive); err != nil {
		return err
	}
	o.Filter.Attentions, o.Passive = []mib.Attention{mib.Archive}, c.Passive
	archive, err := mibarchive.Create(c.Dir)
	if err != nil {
		return err
	}
	l, err := mibOpen(a, o, false)
	if err != nil {
		return err
	}
	defer l.Close()
	defer mibTotals(a, l, &c.Limit)
	ctx, cancel := c.Limit.context(a.ctx)
	defer cancel()
	return errors.Join(mibHear(ctx, a, l, archive, &c.Limit), archive.Close())
}

type mibReadCmd struct {
	Sources mibSources `embed:""`
	Since   string     `help:"From this time: 2026-12-18, 2026-12-18T21:00:00Z, an MJD, or 15m for that long ago." placeholder:"TIME"`
	Until   string     `help:"Up to, but not including, this time." placeholder:"TIME"`
	CSV     bool       `name:"csv" xor:"form" help:"Print a row for each point of each record."`
	Raw     bool       `xor:"form" help:"Write the records as they arrived, end to end."`
	Dir     string     `arg:"" help:"The archive's folder."`
}

func (c *mibReadCmd) Run(a *app) error {
	q, err := c.query(a)
	if err != nil {
		return err
	}
	sink, err := mibLines(a, c.CSV || !a.JSON && !c.Raw)
	if err != nil {
		return err
	}
	if c.Raw {
		if sink != nil || mibScreen(a.out).Size != nil {
			return usageError{errors.New("--raw writes bytes: send them to a file, and leave out --json")}
		}
		sink = mibRaw{bufio.NewWriter(a.out)}
	}
	return mibarchive.Read(a.ctx, c.Dir, q, sink)
}

func (c *mibReadCmd) query(a *app) (q mibarchive.Query, err error) {
	if q.Filter, err = c.Sources.filter(false); err != nil {
		return q, err
	}
	q.Damage = func(err error) { fmt.Fprintln(a.log, display.Text(err.Error())) }
	now := time.Now()
	if c.Since != "" {
		q.Since, err = monitor.ParseTime(c.Since, now)
	}
	if c.Until != "" && err == nil {
		if q.Until, err = monitor.ParseTime(c.Until, now); err == nil && q.Until.Before(q.Since) {
			err = errors.New("--until is before --since")
		}
	}
	if err != nil {
		return q, usageError{err}
	}
	return q, nil
}

type mibRaw struct{ *bufio.Writer }

func (w mibRaw) Put(h *monitor.Heard) error {
	_, err := w.Write(h.Bytes())
	return err
}
