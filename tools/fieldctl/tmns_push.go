package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"strings"

	tmnssvc "github.com/fieldgate/fieldgate/firmware/service/tmns"
	"github.com/fieldgate/fieldgate/stack/tmns"
)

type tmnsPushCmd struct {
	MDID      tmnsID   `arg:"" name:"mdid" help:"The message."`
	PDID      tmnsID   `arg:"" name:"pdid" help:"The package."`
	Data      []string `arg:"" optional:"" help:"Each package's data, in hexadecimal. Default: one package from each line of standard input."`
	Simulated bool     `help:"Mark the data as simulated."`
}

func (c *tmnsPushCmd) Run(a *app) error {
	pushed := 0
	push := func(texts ...string) error {
		params := tmnssvc.PushParams{MDID: uint32(c.MDID), Simulated: c.Simulated}
		for _, text := range texts {
			digits := strings.Join(strings.Fields(strings.NewReplacer("0x", "", ":", "").Replace(strings.ToLower(text))), "")
			params.Packages = append(params.Packages, tmnssvc.PushPackage{PDID: uint32(c.PDID), Data: digits})
		}
		result, err := call[tmnssvc.PushResult](a, "tmns.push", params)
		pushed += result.Accepted
		return err
	}
	var err error
	if c.Data != nil {
		err = push(c.Data...)
	} else {
		err = tmnsPushLines(a, push)
	}
	if err != nil {
		return err
	}
	if a.JSON {
		return printJSON(a, tmnssvc.PushResult{Accepted: pushed})
	}
	_, err = fmt.Fprintf(a.out, "Pushed %d packages.\n", pushed)
	return err
}

func tmnsPushLines(a *app, push func(...string) error) error {
	lines := bufio.NewScanner(a.in)
	lines.Buffer(nil, 4*tmns.MaxPackageData)
	for n := 1; lines.Scan(); n++ {
		text := bytes.TrimSpace(bytes.TrimPrefix(lines.Bytes(), []byte("\ufeff")))
		if len(text) == 0 {
			continue
		}
		if err := push(string(text)); err != nil {
			return fmt.Errorf("line %d: %w", n, err)
		}
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		return fmt.Errorf("a line holds more than the %d bytes of a package", tmns.MaxPackageData)
	}
	return lines.Err()
}
