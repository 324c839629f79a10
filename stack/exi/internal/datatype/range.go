package datatype

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/fieldgate/fieldgate/stack/internal/xmlscan"
	"github.com/fieldgate/fieldgate/stack/xsd"
)

// maxBounded is the largest range of integers that is sent as an n-bit offset.
const maxBounded = 4096

// A number is an integer of any size, with the little arithmetic that facets need.
type number struct {
	negative bool
	digits   []byte // none for zero
}

func (n *number) String() string {
	if n.negative {
		return "-" + string(n.digits)
	}
	return cmp.Or(string(n.digits), "0")
}

func (n *number) compare(other *number) int {
	order := 1
	if n.negative == other.negative {
		order = cmp.Or(cmp.Compare(len(n.digits), len(other.digits)), slices.Compare(n.digits, other.digits))
	}
	if n.negative {
		return -order
	}
	return order
}

// step adds 1 or -1.
func (n *number) step(by int) {
	if len(n.digits) == 0 {
		n.negative = by < 0
	}
	from, to, change := byte('9'), byte('0'), 1
	if n.negative != (by < 0) { // toward zero
		from, to, change = to, from, -1
	}
	i := len(n.digits) - 1
	for ; i >= 0 && n.digits[i] == from; i-- {
		n.digits[i] = to
	}
	if i < 0 {
		n.digits, i = append([]byte("0"), n.digits...), 0
	}
	n.digits[i] = byte(int(n.digits[i]) + change)
	n.digits = trimLeadingZeros(n.digits)
	n.negative = n.negative && len(n.digits) > 0
}

// upTo returns how many numbers lie from n to high, or more than maxBounded.
func (n *number) upTo(high *number) (count int) {
	for v := (number{n.negative, slices.Clone(n.digits)}); count <= maxBounded && v.compare(high) <= 0; v.step(1) {
		count++
	}
	return count
}

// bound picks the form of an integer by its range (section 7.1.5).
func (t *Type) bound(simple *xsd.Type) (*Type, error) {
	low, err := limit(simple, "min", 1)
	if err != nil || low == nil {
		return t, err
	}
	if !low.negative {
		t.Kind, t.Label = Unsigned, "integer of 0 or more"
	}
	high, err := limit(simple, "max", -1)
	if err != nil || high == nil {
		return t, err
	}
	count := low.upTo(high)
	if count == 0 || count > maxBounded {
		return t, nil
	}
	if max(len(low.digits), len(high.digits)) <= wordSafe {
		t.Kind, t.Count, t.Label = Bounded, count, "integer from "+low.String()+" to "+high.String()
		t.Min, err = strconv.ParseInt(low.String(), 10, 64)
		return t, err
	}
	// Beyond a machine word, an enumeration of the range has the same bits.
	values := make([]string, count)
	for i := range values {
		values[i] = low.String()
		low.step(1)
	}
	return newEnumeration(t, values, collapse)
}

// limit returns the tightest inclusive bound on one side, or nil. inward is the direction of the range.
func limit(simple *xsd.Type, side string, inward int) (tightest *number, err error) {
	for _, facet := range []string{side + "Inclusive", side + "Exclusive"} {
		for _, text := range facets(simple, facet) {
			negative, digits, ok := parseInteger(xmlscan.TrimSpace([]byte(text)))
			if !ok || len(digits) > MaxDigits {
				return nil, fmt.Errorf("%s %.60q is not an integer of at most %d digits", facet, text, MaxDigits)
			}
			v := &number{negative, digits}
			if facet == side+"Exclusive" {
				v.step(inward)
			}
			if tightest == nil || v.compare(tightest) == inward {
				tightest = v
			}
		}
	}
	return tightest, nil
}
