package main

import (
	"errors"

	"github.com/fieldgate/fieldgate/stack/exi"
)

type exiEncodeCmd struct {
	exiFlags
	IncludeCookie   bool   `help:"Start the stream with $$EXI."`
	IncludeOptions  bool   `help:"Write the options into the header, so that decode needs only the schema."`
	IncludeSchemaID bool   `help:"Say in the header that there is no schema, or only built-in types. --schema-id implies it."`
	KeepSpace       bool   `help:"Keep white space between elements."`
	Effort          string `help:"How hard to compress: fast or best." default:"fast"`
}

func (c *exiEncodeCmd) Run(a *app) error {
	if c.Output == "-" && (a.JSON || c.toTerminal(a)) {
		return usageError{errors.New("EXI is binary: name a file with -o, or use a pipe without --json")}
	}
	opts, err := c.options()
	if err != nil {
		return err
	}
	if opts.Effort, err = choose("--effort", c.Effort, map[string]exi.Effort{"fast": exi.Fast, "best": exi.Best}); err != nil {
		return err
	}
	opts.IncludeCookie, opts.IncludeOptions, opts.KeepSpace = c.IncludeCookie, c.IncludeOptions, c.KeepSpace
	opts.IncludeSchemaID = c.IncludeSchemaID || c.SchemaID != ""
	encoder, err := exi.NewEncoder(opts)
	if err != nil {
		return usageError{err}
	}
	xml, err := c.read(a)
	if err != nil {
		return err
	}
	stream, err := encoder.Encode(nil, xml)
	if err != nil {
		return c.inputError(err)
	}
	return c.write(a, xml, stream, opts.Grammar)
}
