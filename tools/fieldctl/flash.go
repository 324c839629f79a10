package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/fieldgate/fieldgate/drivers/flash"
	"github.com/fieldgate/fieldgate/firmware/card"
	"github.com/fieldgate/fieldgate/tools/internal/burn"
	"github.com/fieldgate/fieldgate/tools/internal/display"
)

func init() {
	register("flash", "Write an image to a card or a file, or list the removable drives.", &flashCmd{})
}

type flashCmd struct {
	Image  string   `arg:"" optional:"" help:"The image: plain, gzip, xz, zstd, bzip2 or zip."`
	Target string   `arg:"" optional:"" help:"A whole drive or a file. Leave it out to list the removable drives."`
	Role   string   `xor:"config" help:"Start from a preset: soldier (the default), antenna or range."`
	Config string   `xor:"config" placeholder:"FILE" help:"Start from this config, and the files that it refers to."`
	Trust  []string `placeholder:"KEY" sep:"none" help:"Take updates signed with this key: a .pub file, or the line in it. May be repeated."`
	Size   string   `help:"For a file: the size of the card that it stands for, or \"any\" for one that another program will write to a card."`
	Yes    bool     `short:"y" help:"Erase the target without asking."`
}

type flashResult struct {
	Target   string `json:"target"`
	Board    string `json:"board"`
	Version  string `json:"version"`
	Verified bool   `json:"verified"`
}

func (c *flashCmd) Run(a *app) error {
	if c.Target == "" {
		return listDrives(a)
	}
	seed, err := c.seed(a)
	if err != nil {
		return err
	}
	image, system, err := burn.Load(c.Image)
	if err != nil {
		return err
	}
	if len(seed) > 0 {
		if err := card.WriteSeed(image, seed); err != nil {
			return err
		}
	}
	target, size, err := c.openTarget(a)
	if err != nil {
		return err
	}
	defer target.Close()
	if err := card.Fit(image, size); err != nil {
		return err
	}
	err = withProgress(a, "writing", func(progress func(int64)) error { return image.Write(a.ctx, target, progress) })
	if err == nil {
		err = withProgress(a, "verifying", func(progress func(int64)) error { return image.Verify(a.ctx, target, progress) })
	}
	if err = errors.Join(err, target.Close()); err != nil {
		return fmt.Errorf("%s is not usable until it is flashed again: %w", c.Target, err)
	}
	if a.JSON {
		return printJSON(a, flashResult{c.Target, system.Board, system.Version, true})
	}
	_, err = fmt.Fprintln(a.out, display.Text(fmt.Sprintf("%s: %s for %s, written and verified", c.Target, system.Version, system.Board)))
	return err
}

// withProgress shows a bar on a terminal, and one line elsewhere.
func withProgress(a *app, label string, work func(progress func(int64)) error) error {
	if !term.IsTerminal(int(os.Stderr.Fd())) {
		fmt.Fprintf(a.log, "%s %d MiB\n", label, burn.Size>>20)
		return work(func(int64) {})
	}
	bar := progressbar.DefaultBytes(burn.Size, label)
	defer bar.Exit()
	return work(func(done int64) { _ = bar.Set64(done) }) // it is only a picture
}

func listDrives(a *app) error {
	drives, err := flash.Drives()
	switch {
	case err != nil:
		return err
	case a.JSON:
		return printJSON(a, map[string][]flash.Drive{"drives": drives})
	case len(drives) == 0:
		_, err = fmt.Fprintln(a.out, "There is no removable drive with a card in it.")
		return err
	}
	rows := [][]string{{"DRIVE", "SIZE", "MODEL", "REFUSED BECAUSE"}}
	for _, d := range drives {
		rows = append(rows, []string{d.Path, driveSize(d.SizeBytes), d.Model, d.Refusal})
	}
	return display.Table(a.out, rows)
}

// driveSize counts as the label on a card does.
func driveSize(bytes int64) string {
	if bytes < 1e9 {
		return fmt.Sprintf("%.1f MB", float64(bytes)/1e6)
	}
	return fmt.Sprintf("%.1f GB", float64(bytes)/1e9)
}
