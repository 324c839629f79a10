package main

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/stack/exi"
	"github.com/fieldgate/fieldgate/tools/internal/display"
)

type exiDecodeCmd struct {
	exiFlags
	Events  bool   `help:"List the events in place of XML. So does --json without -o."`
	MaxSize string `help:"Refuse a stream that decodes to more than this. Default: 200 times its size, and at least 16MiB." placeholder:"SIZE"`
}

func (c *exiDecodeCmd) Run(a *app) error {
	opts, err := c.options()
	if err != nil {
		return err
	}
	if c.MaxSize != "" {
		limit, err := config.ParseSize(c.MaxSize)
		if err != nil || limit < 1 || limit > maxEXIInput {
			return usageError{fmt.Errorf("--max-size %q is not a size from 1 to 1GiB", c.MaxSize)}
		}
		opts.MaxSize = int(limit)
	}
	decoder, err := exi.NewDecoder(opts)
	if err != nil {
		return usageError{err}
	}
	stream, err := c.read(a)
	if err != nil {
		return err
	}
	var text []byte
	if c.Events || a.JSON && c.Output == "-" {
		text, err = listEvents(decoder, stream, a.JSON)
	} else if text, err = decoder.Decode(nil, stream); err == nil {
		text = append(text, '\n')
	}
	if err != nil {
		return c.inputError(fmt.Errorf("%w%s", err, decodeAdvice(err, opts, stream)))
	}
	if c.toTerminal(a) {
		text = []byte(display.Lines(string(text)))
	}
	return c.write(a, stream, text, decoder.Options().Grammar)
}

type exiEvent struct {
	Event     string `json:"event"`
	Namespace string `json:"namespace,omitempty"`
	Name      string `json:"name,omitempty"`
	Prefix    string `json:"prefix,omitempty"`
	Value     string `json:"value,omitempty"`
	Public    string `json:"public,omitempty"`
	System    string `json:"system,omitempty"`
}

// maxListing bounds a list of events, which repeats each name's namespace.
const maxListing = 256 << 20

func listEvents(d *exi.Decoder, stream []byte, asJSON bool) (text []byte, err error) {
	for err = d.Reset(stream); err == nil; {
		var ev *exi.Event
		if ev, err = d.Next(); err != nil {
			break
		}
		e := exiEvent{ev.Kind.String(), string(ev.Name.Space), string(ev.Name.Local), string(ev.Name.Prefix),
			string(ev.Value) + ev.Type.String(), string(ev.Public), string(ev.System)}
		words := []string{e.Event, display.Text(ev.Name.String()), display.Text(e.Prefix)}
		if asJSON {
			words = []string{display.JSON(string(control.JSON(e)))}
		} else if e.Value != "" {
			words = append(words, strconv.QuoteToGraphic(e.Value))
		}
		words = slices.DeleteFunc(words, func(w string) bool { return w == "" })
		if text = fmt.Appendln(text, strings.Join(words, " ")); len(text) > maxListing {
			err = fmt.Errorf("%w: a list of more than 256 MiB of events", errors.ErrUnsupported)
		}
	}
	if err == io.EOF {
		err = nil
	}
	return text, err
}

// decodeAdvice says what to try after a failure, since a stream seldom states its options.
func decodeAdvice(err error, given exi.Options, stream []byte) string {
	switch {
	case errors.Is(err, exi.ErrTooLarge):
		return "\nIf that size is expected, raise --max-size."
	case errors.Is(err, exi.ErrNotEXI), errors.Is(err, errors.ErrUnsupported), len(stream) == 0:
		return ""
	}
	if flags := workingFlags(given, stream); flags != "" {
		return "\nIt decodes with " + flags + "."
	}
	return "\nThe stream is damaged, or was encoded with another schema or other options."
}

// workingFlags looks for an alignment, a strictness and a use of the schema with which stream decodes.
func workingFlags(given exi.Options, stream []byte) string {
	o := given
	for _, o.Grammar = range slices.Compact([]*exi.Grammar{given.Grammar, nil}) {
		for _, o.Strict = range []bool{given.Strict, !given.Strict} {
			for _, name := range slices.Sorted(maps.Keys(exiAlignments)) {
				if o.Alignment = exiAlignments[name]; !decodes(o, stream) {
					continue
				}
				flags := "--alignment " + name
				if o.Strict != given.Strict {
					flags += map[bool]string{true: " and --strict", false: " and without --strict"}[o.Strict]
				}
				if o.Grammar != given.Grammar {
					flags += " and no schema"
				}
				return flags
			}
		}
	}
	return ""
}

func decodes(opts exi.Options, stream []byte) bool {
	d, err := exi.NewDecoder(opts)
	if err == nil {
		_, err = d.Decode(nil, stream)
	}
	return err == nil
}
