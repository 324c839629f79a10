package mdl

import (
	"math"
	"strconv"
	"strings"
)

// A ref is an IDREF. The zero value is an absent one.
type ref struct {
	place
	id string
}

func (n *node) ref() ref {
	if n == nil {
		return ref{}
	}
	return ref{n.place, n.idref}
}

// An amount is a number with a unit, which may be defined later in the file.
// The zero value is an absent one.
type amount struct {
	place
	value float64
	base  string
	unit  string // a DerivedUnit's ID
}

// A unit is a DerivedUnit: a product of amounts over a product of amounts.
type unit struct{ above, below []amount }

// parseInteger reads a decimal, 0x or 0b literal. A leading 0 is not octal.
func parseInteger(text string) (uint64, bool) {
	text, base := strings.TrimPrefix(strings.ToLower(text), "+"), 10
	if strings.HasPrefix(text, "0x") {
		text, base = text[2:], 16
	} else if strings.HasPrefix(text, "0b") {
		text, base = text[2:], 2
	}
	n, err := strconv.ParseUint(text, base, 64)
	return n, err == nil
}

// need returns a child that must be there.
func (d *draft) need(n *node, path ...string) *node {
	c := n.child(path...)
	if c == nil {
		d.fail(n.place, "<%s> is missing", strings.ReplaceAll(strings.Join(path, "/"), "|", "> or <"))
	}
	return c
}

// integer reads a number from 0 to limit. An absent element is 0.
func (d *draft) integer(n *node, limit uint64) uint64 {
	if n == nil {
		return 0
	}
	v, ok := parseInteger(n.text)
	if !ok || v > limit {
		d.fail(n.place, "%.40q is not a whole number from 0 to %d (decimal, 0x or 0b)", n.text, limit)
		return 0
	}
	return v
}

// pattern reads up to 64 bits, which may be written as a negative number.
func (d *draft) pattern(n *node) uint64 {
	if v, err := strconv.ParseInt(n.value(), 10, 64); err == nil {
		return uint64(v)
	}
	return d.integer(n, math.MaxUint64)
}

func (d *draft) boolean(n *node, absent bool) bool {
	if n == nil {
		return absent
	}
	v, err := strconv.ParseBool(n.text)
	if err != nil {
		d.fail(n.place, "%.40q is not true or false", n.text)
	}
	return v
}

func (d *draft) amount(n *node) amount {
	if n == nil {
		return amount{}
	}
	a := n.unitOf()
	number := n.child("Value|FlexValue")
	if number == nil {
		number = n.child("FloatValue|NumericalConstant")
	}
	if number == nil {
		d.fail(n.place, "it has no value")
		return a
	}
	whole, ok := parseInteger(number.text)
	if a.value = float64(whole); !ok {
		var err error
		if a.value, err = strconv.ParseFloat(number.text, 64); err != nil {
			d.fail(number.place, "%.40q is not a number", number.text)
		}
	}
	return a
}

// unitOf returns one of the unit that n names.
func (n *node) unitOf() amount {
	return amount{n.place, 1, n.child("BaseUnit|SIUnits").value(), n.child("UnitRef|UnitsRef").ref().id}
}

func (d *draft) takeUnit(n *node) {
	var u unit
	for _, term := range n.all("Numerator|UnitsNumerator") {
		u.above = append(u.above, d.amount(term))
	}
	for _, term := range n.all("Denominator|UnitsDenominator") {
		u.below = append(u.below, d.amount(term))
	}
	d.units[n.id] = u
}

// convert returns a in the base unit. Exports write "Unitless" for that unit.
func (d *draft) convert(a amount, base string) float64 {
	steps := 64 // ends a unit that is defined by itself
	var scale func(term amount) float64
	scale = func(term amount) float64 {
		u, defined := d.units[term.unit]
		switch steps--; {
		case term.unit == "" && (term.base == base || term.base == "Unitless" || term.base == ""):
			return term.value
		case term.unit == "":
			d.fail(a.place, "its unit is %.40q, where a multiple of %s is needed", term.base, base)
			return 0
		case !defined || steps < 0:
			d.fail(a.place, "the unit %.40q is not defined, or is defined by itself", term.unit)
			return 0
		}
		for _, t := range u.above {
			term.value *= scale(t)
		}
		for _, t := range u.below {
			term.value /= scale(t)
		}
		return term.value
	}
	return scale(a)
}

func (d *draft) bits(a amount) int {
	v := d.convert(a, "Bit")
	if !(v >= 0 && v <= maxBits) || v != math.Trunc(v) {
		d.fail(a.place, "%g is not a whole number of bits from 0 to %d", v, maxBits)
		return 0
	}
	return int(v)
}
