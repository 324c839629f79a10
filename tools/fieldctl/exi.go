package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"golang.org/x/term"

	"github.com/fieldgate/fieldgate/stack/exi"
)

func init() { register("exi", "Convert between XML and EXI.", &exiCmd{}) }

type exiCmd struct {
	Encode      exiEncodeCmd      `cmd:"" help:"Turn XML into EXI."`
	Decode      exiDecodeCmd      `cmd:"" help:"Turn EXI into XML, or into a list of events."`
	Fingerprint exiFingerprintCmd `cmd:"" help:"Print the fingerprint of a schema's grammar, as status shows it."`
	Schema      exiSchemaCmd      `cmd:"" help:"Save the gateway's built-in schema, for other EXI tools."`
}

var (
	exiAlignments = map[string]exi.Alignment{
		"bit": exi.BitPacked, "byte": exi.ByteAligned, "precompression": exi.PreCompression, "compression": exi.Compression,
	}
	exiPreserves = map[string]exi.Preserve{
		"dtd": exi.PreserveDTD, "prefixes": exi.PreservePrefixes, "lexical-values": exi.PreserveLexicalValues,
		"lexicalvalues": exi.PreserveLexicalValues, "comments": exi.PreserveComments, "pis": exi.PreservePIs,
	}
)

// exiFlags are the options on which encode and decode must agree.
type exiFlags struct {
	Schema                 []string `help:"An XSD file; repeat for more. Without one, the stream is schema-less." placeholder:"XSD" sep:"none"`
	XSDTypes               bool     `help:"Use no schema, but XML Schema's built-in types." name:"xsd-types"`
	SchemaID               string   `help:"The schema's name in the header." placeholder:"ID"`
	Alignment              string   `help:"bit, byte, precompression or compression." default:"bit"`
	Strict                 bool     `help:"Allow only what the schema declares."`
	Fragment               bool     `help:"Allow any number of top-level elements."`
	Preserve               []string `help:"Keep these: comments, pis, dtd, prefixes, lexical-values." placeholder:"WHAT"`
	BlockSize              uint32   `help:"Values in a compression block." default:"1000000"`
	ValueMaxLength         *uint32  `help:"The longest value that enters the string table." placeholder:"N"`
	ValuePartitionCapacity *uint32  `help:"Values in the string table at once." placeholder:"N"`

	SelfContained             bool   `hidden:""`
	DatatypeRepresentationMap string `hidden:""`

	Output string `help:"Where to write. Default: standard output." short:"o" placeholder:"OUT" default:"-"`
	Input  string `arg:"" help:"The file, or - for standard input." name:"in" default:"-"`
}

func (f *exiFlags) options() (o exi.Options, err error) {
	switch {
	case f.SelfContained:
		return o, usageError{errors.New("self-contained elements are not supported")}
	case f.DatatypeRepresentationMap != "":
		return o, usageError{errors.New("datatype representation maps are not supported")}
	case f.BlockSize == 0:
		return o, usageError{errors.New("--block-size must be 1 or more")}
	}
	o = exi.Options{
		Strict: f.Strict, Fragment: f.Fragment, BlockSize: f.BlockSize, SchemaID: f.SchemaID,
		ValueMaxLength: exiLimit(f.ValueMaxLength), ValuePartitionCapacity: exiLimit(f.ValuePartitionCapacity),
	}
	if o.Alignment, err = choose("--alignment", f.Alignment, exiAlignments); err != nil {
		return o, err
	}
	for _, name := range f.Preserve {
		p, err := choose("--preserve", name, exiPreserves)
		if err != nil {
			return o, err
		}
		o.Preserve |= p
	}
	if f.XSDTypes || len(f.Schema) > 0 {
		o.Grammar, err = loadGrammar(f.Schema)
	}
	return o, err
}

func exiLimit(n *uint32) exi.Limit {
	if n == nil {
		return exi.Limit{}
	}
	return exi.AtMost(*n)
}

// maxEXIInput is the most that the codec takes.
const maxEXIInput = 1 << 30

func (f *exiFlags) read(a *app) ([]byte, error) {
	in, err := a.open(f.Input)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	data, err := io.ReadAll(io.LimitReader(in, maxEXIInput+1))
	if len(data) > maxEXIInput {
		err = f.inputError(errors.New("the input is larger than 1 GiB"))
	}
	return data, err
}

func (f *exiFlags) inputError(err error) error {
	if f.Input == "-" {
		return fmt.Errorf("standard input: %w", err)
	}
	return fmt.Errorf("%s: %w", f.Input, err)
}

func (f *exiFlags) toTerminal(a *app) bool {
	out, isFile := a.out.(*os.File)
	return f.Output == "-" && isFile && term.IsTerminal(int(out.Fd()))
}

type exiResult struct {
	InputBytes  int    `json:"input_bytes"`
	OutputBytes int    `json:"output_bytes"`
	Fingerprint string `json:"fingerprint,omitempty"`
}

// write delivers a whole result, so a failed conversion leaves the output file alone.
func (f *exiFlags) write(a *app, input, output []byte, g *exi.Grammar) error {
	if f.Output == "-" {
		_, err := a.out.Write(output)
		return err
	}
	if err := os.WriteFile(f.Output, output, 0o666); err != nil || !a.JSON {
		return err
	}
	result := exiResult{InputBytes: len(input), OutputBytes: len(output)}
	if g != nil {
		result.Fingerprint = g.Fingerprint()
	}
	return printJSON(a, result)
}
