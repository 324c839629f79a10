package main

import (
	"slices"
	"strconv"

	"github.com/alecthomas/kong"
)

// A mibPointArg is a point's name or ID that values follow on the command line.
type mibPointArg string

// Decode marks the negative numbers after the point as values, which would be taken for flags.
func (p *mibPointArg) Decode(ctx *kong.DecodeContext) error {
	if err := ctx.Scan.PopValueInto("point", (*string)(p)); err != nil {
		return err
	}
	numbers := ctx.Scan.PopWhile(func(t kong.Token) bool {
		_, err := strconv.ParseFloat(t.String(), 64)
		return err == nil
	})
	for _, t := range slices.Backward(numbers) {
		ctx.Scan.PushTyped(t.Value, kong.PositionalArgumentToken)
	}
	return nil
}
