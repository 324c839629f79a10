package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/node"
	"github.com/fieldgate/fieldgate/tools/internal/display"
)

type configCheckCmd struct {
	File string `arg:"" help:"The TOML file."`
}

type checkResult struct {
	OK       bool            `json:"ok"`
	Errors   config.Problems `json:"errors"`
	Warnings config.Problems `json:"warnings"`
}

func (c *configCheckCmd) Run(a *app) error {
	result := checkResult{Errors: config.Problems{}, Warnings: config.Problems{}}
	file, err := loadChecked(c.File)
	if file != nil {
		result.Warnings = append(result.Warnings, file.Warnings()...)
	}
	if result.OK = err == nil; !result.OK && !errors.As(err, &result.Errors) {
		result.Errors = config.Problems{{File: c.File, Message: err.Error()}}
	}
	if a.JSON {
		return errors.Join(printJSON(a, result), err)
	}
	for _, w := range result.Warnings {
		fmt.Fprintln(a.log, "warning:", display.Text(w.Error()))
	}
	if err == nil {
		_, err = fmt.Fprintf(a.out, "%s: ok\n", display.Text(c.File))
	}
	return err
}

// loadChecked loads a config and reads it as a node would. It returns the file if it could be parsed.
func loadChecked(path string) (*config.File, error) {
	file, err := config.Load(path)
	if err == nil {
		_, err = node.New(file, io.Discard)
	}
	return file, err
}
