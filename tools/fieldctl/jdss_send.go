package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/service/jdss"
	gateway "github.com/fieldgate/fieldgate/stack/jdss"
	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/textenc"
	"github.com/fieldgate/fieldgate/tools/internal/display"
)

type jdssSendCmd struct {
	Stack string   `help:"In dual mode, send on this stack only: 1.1 or 1.2." enum:",1.1,1.2" default:""`
	Files []string `arg:"" optional:"" name:"file" help:"XML files, one message each. Default: standard input."`
}

// Run goes on past a file that is refused, and fails at the end.
func (c *jdssSendCmd) Run(a *app) error {
	if _, err := a.node(); err != nil {
		return err
	}
	if len(c.Files) == 0 {
		c.Files = []string{"-"}
	}
	var outcome error
	for _, path := range c.Files {
		if err := c.send(a, path); err != nil {
			fmt.Fprintln(a.log, display.Text(path+": "+err.Error()))
			outcome = errReported
		}
		if a.ctx.Err() != nil {
			return errReported
		}
	}
	return outcome
}

func (c *jdssSendCmd) send(a *app, path string) error {
	xml, err := readMessage(a, path)
	if err != nil {
		return err
	}
	accepted, err := callWithin[gateway.Accepted](a, bulkTimeout, "jdss.send", jdss.SendParams{XML: xml, Stack: gateway.Mode(c.Stack)})
	if err != nil {
		return err
	}
	if a.JSON {
		return printJSON(a, struct {
			File string `json:"file"`
			gateway.Accepted
		}{path, accepted})
	}
	line := fmt.Sprintf("%s: accepted %s %s, %d bytes", path, accepted.Type, accepted.MessageID, accepted.Bytes)
	if accepted.WaitSeconds >= 1 {
		line += fmt.Sprintf("; the queue holds %.0f s of sending", accepted.WaitSeconds)
	}
	_, err = fmt.Fprintln(a.out, display.Text(line))
	return err
}

// readMessage returns an XML file as UTF-8, which is what JSON can carry.
func readMessage(a *app, path string) (string, error) {
	f, err := a.open(path)
	if err != nil {
		return "", err
	}
	defer f.Close()
	b, err := io.ReadAll(io.LimitReader(f, control.MaxLine))
	if err == nil && len(b) < control.MaxLine {
		b, err = textenc.DecodeXML(b)
	}
	switch {
	case err != nil:
		return "", err
	case len(b) == 0:
		return "", errors.New("it is empty")
	case len(b) > jdssdm.MaxSize:
		return "", fmt.Errorf("refused: the message is too large: the limit is %d bytes of XML", jdssdm.MaxSize)
	}
	for n, line := range bytes.Split(b, []byte("\n")) {
		if !utf8.Valid(line) {
			return "", fmt.Errorf(`line %d is not UTF-8: save the file as UTF-8, or declare its encoding (<?xml version="1.0" encoding="ISO-8859-1"?>)`, n+1)
		}
	}
	return string(b), nil
}
