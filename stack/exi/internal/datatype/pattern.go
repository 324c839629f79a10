package datatype

import (
	"fmt"
	"math/big"
	"strings"
)

// A charSet has a bit for each character of the Basic Multilingual Plane, and
// one more that stands for all beyond it.
type charSet struct{ big.Int }

const (
	beyondBMP      = 0x10000
	maxRestricted  = 255
	maxClassNested = 32
)

func (s *charSet) addRange(low, high rune) {
	low, high = min(low, beyondBMP), min(high, beyondBMP)
	run := new(big.Int).Lsh(big.NewInt(1), uint(high-low+1))
	s.Or(&s.Int, run.Lsh(run.Sub(run, big.NewInt(1)), uint(low)))
}

// patternCharset derives the restricted character set of some patterns (Appendix E), or nil.
func patternCharset(patterns []string) (Charset, error) {
	var all charSet
	for _, pattern := range patterns {
		p := patternReader{rest: []rune(pattern)}
		if p.expression(&all); p.broken {
			return nil, fmt.Errorf("the pattern %q is not a valid regular expression", pattern)
		} else if p.open {
			return nil, nil
		}
	}
	set := Charset{}
	for c := range all.BitLen() {
		if all.Bit(c) == 1 {
			if set = append(set, rune(c)); len(set) > maxRestricted || c == beyondBMP {
				return nil, nil
			}
		}
	}
	return set, nil
}

// A patternReader gathers the characters that a regular expression can match.
type patternReader struct {
	rest   []rune
	open   bool // the set is large, or depends on the version of Unicode
	broken bool
}

func (p *patternReader) next() rune {
	if len(p.rest) == 0 {
		p.broken = true
		return 0
	}
	c := p.rest[0]
	p.rest = p.rest[1:]
	return c
}

func (p *patternReader) at(i int, c rune) bool { return i < len(p.rest) && p.rest[i] == c }

func (p *patternReader) skipThrough(c rune) {
	for !p.broken && p.next() != c {
	}
}

// expression needs no structure: the set is the union over all atoms.
func (p *patternReader) expression(set *charSet) {
	for len(p.rest) > 0 && !p.broken {
		switch c := p.next(); c {
		case '(', ')', '|', '?', '*', '+':
		case '{':
			p.skipThrough('}')
		case '.':
			p.open = true
		case '[':
			set.Or(&set.Int, &p.class(0).Int)
		default:
			if c, single := p.character(c, set); single {
				set.addRange(c, c)
			}
		}
	}
}

// character resolves c, which may start an escape. One that stands for several characters goes into set.
func (p *patternReader) character(c rune, set *charSet) (resolved rune, single bool) {
	if c != '\\' {
		return c, true
	}
	switch c = p.next(); {
	case c == 'n' || c == 'r' || c == 't':
		return rune("\n\r\t"[strings.IndexRune("nrt", c)]), true
	case c == 's':
		for _, space := range " \t\n\r" {
			set.addRange(space, space)
		}
	case c == 'p' || c == 'P':
		p.skipThrough('}')
		p.open = true
	case strings.ContainsRune("SiIcCdDwW", c):
		p.open = true
	default:
		return c, true
	}
	return 0, false
}

// class reads a character class, after its opening bracket.
func (p *patternReader) class(depth int) *charSet {
	set, negated := new(charSet), p.at(0, '^')
	if negated {
		p.next()
	}
	p.broken = p.broken || depth > maxClassNested
	for !p.broken && !p.at(0, ']') && !(p.at(0, '-') && p.at(1, '[')) {
		p.classRange(set)
	}
	if negated {
		var everything charSet
		everything.addRange(0, beyondBMP)
		set.AndNot(&everything.Int, &set.Int)
		set.SetBit(&set.Int, beyondBMP, 1)
	}
	if p.at(0, '-') && !p.broken {
		p.rest = p.rest[2:]
		set.AndNot(&set.Int, &p.class(depth+1).Int)
	}
	p.broken = p.next() != ']' || p.broken
	return set
}

func (p *patternReader) classRange(set *charSet) {
	low, single := p.character(p.next(), set)
	high := low
	if single && p.at(0, '-') && !p.at(1, ']') && !p.at(1, '[') && !(p.at(1, '-') && p.at(2, '[')) {
		p.next()
		high, single = p.character(p.next(), set)
		p.broken = p.broken || !single || high < low
	}
	if single && !p.broken {
		set.addRange(low, high)
	}
}
