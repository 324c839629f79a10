package console

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// readLine knows Backspace, Ctrl-U, Ctrl-C and Ctrl-D, and skips what the arrow keys send.
func (p *prompt) readLine(echo bool) (string, error) {
	var text []byte
	show := func(s string) {
		if echo {
			p.line.Write([]byte(s)) // key reports a line that has ended
		}
	}
	for inEscape, tooLong := false, false; ; {
		c, err := p.key(idleLimit)
		switch {
		case err != nil:
			return "", err
		case c == '\r' || c == 'C'-'@':
			p.print("\n")
			if p.nonsense++; p.nonsense > floodLines {
				return "", errFlood
			} else if tooLong {
				p.print(fmt.Sprintf("a line has at most %d bytes\n", longestCommand))
			}
			if tooLong || c != '\r' {
				return "", nil
			}
			return string(text), nil
		case c == 0x1b:
			inEscape = true
		case inEscape:
			inEscape = c == '[' || c == 'O' || c < '@'
		case c == 'D'-'@' && len(text) == 0:
			return "", errLogout
		case c == '\b' || c == 0x7f || c == 'U'-'@':
			for more := true; more && len(text) > 0; more = c == 'U'-'@' {
				_, size := utf8.DecodeLastRune(text)
				text = text[:len(text)-size]
				show("\b \b")
			}
		case c < ' ':
		case len(text) == longestCommand:
			tooLong = true
		default:
			text = append(text, c)
			if r, _ := utf8.DecodeLastRune(text); r != utf8.RuneError && unicode.IsGraphic(r) {
				show(string(r))
			}
		}
	}
}

// print keeps other people's text from acting on the terminal.
func (p *prompt) print(text string) {
	var b strings.Builder
	for _, r := range text {
		switch {
		case r == '\n':
			b.WriteString("\r\n")
		case r == '\t' || unicode.IsGraphic(r):
			b.WriteRune(r)
		default:
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		}
	}
	p.line.Write([]byte(b.String())) // key reports a line that has ended
}
