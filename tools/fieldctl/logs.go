package main

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/fieldgate/fieldgate/firmware/node"
	"github.com/fieldgate/fieldgate/tools/internal/display"
)

func init() { register("logs", "Show the node's log.", &logsCmd{}) }

type logsCmd struct {
	Follow bool `short:"f" help:"Keep printing new records."`
	Last   int  `short:"n" help:"Print only the last N past records." placeholder:"N"`
}

func (c *logsCmd) Run(a *app) error {
	return watch(a, "logs", node.LogsParams{Last: c.Last, Follow: c.Follow}, nil, func(r node.LogRecord) error {
		if a.JSON {
			return printJSON(a, r)
		}
		line := fmt.Sprintf("%s %-5s %s", r.Time.Format("2006-01-02 15:04:05.000Z"), strings.ToUpper(r.Level), r.Message)
		for _, key := range slices.Sorted(maps.Keys(r.Fields)) {
			value := r.Fields[key]
			if value == "" || strings.ContainsAny(value, " \"=") {
				value = strconv.Quote(value)
			}
			line += " " + key + "=" + value
		}
		_, err := fmt.Fprintln(a.out, display.Text(line))
		return err
	})
}
