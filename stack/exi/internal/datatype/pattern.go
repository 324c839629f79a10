package datatype

import (
	"fmt"
	"math/bits"
	"strings"
)

// A charSet has a bit for each character of the Basic Multilingual Plane, and
// one more that stands for all beyond it.
type charSet [beyondBMP/64 + 1]uint64

const (
	beyondBMP      = 0x10000
	maxRestricted  = 255
	maxClassNested = 32
)

func (s *charSet) addRange(low, high rune) {
	for c := min(low, beyondBMP); c <= min(high, beyondBMP); c++ {
		s[c/64] |= 1 << (c % 64)
	}
}

func (s *charSet) add(other *charSet) {
	for i, word := range other {
		s[i] |= word
	}
}

func (s *charSet) remove(other *charSet) {
	for i, word := range other {
		s[i] &^= word
	}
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
	for i, word := range &all {
		for ; word != 0; word &= word - 1 {
			c := rune(64*i + bits.TrailingZeros64(word))
			if set = append(set, c); len(set) > maxRestricted || c == beyondBMP {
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
			set.add(p.class(0))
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
		for i := range set {
			set[i] = ^set[i]
		}
		set[beyondBMP/64] = 1
	}
	if p.at(0, '-') && !p.broken {
		p.rest = p.rest[2:]
		set.remove(p.class(depth + 1))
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
