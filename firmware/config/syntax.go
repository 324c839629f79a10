package config

import (
	"errors"
	"strings"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2/unstable"
)

// syntaxError words the parser's error, with advice for the usual slips. It
// never quotes the line, which may hold a secret.
func (p *parser) syntaxError(current *Table, data []byte) error {
	var bad *unstable.ParserError
	if !errors.As(p.toml.Error(), &bad) {
		return p.toml.Error()
	}
	offset := len(data)
	if cap(bad.Highlight) > 0 {
		offset = min(offset, cap(data)-cap(bad.Highlight))
	}
	line := p.lineAt(offset)
	start := p.lineStarts[line-1]
	text := p.file.text[start:p.file.lineEnd(start)]
	key, rest, assigns := strings.Cut(text, "=")
	if key, rest = strings.TrimSpace(key), strings.TrimSpace(rest); !assigns || strings.ContainsFunc(key, notBare) {
		key = ""
	}
	message := "is not valid TOML"
	if offset == len(data) || data[offset] < utf8.RuneSelf { // the parser takes any other for Latin-1
		message += " (" + bad.Message + ")"
	}
	switch {
	case !utf8.ValidString(text):
		message += ": save the file as UTF-8"
	case strings.HasPrefix(text, "```"):
		message += ": remove the Markdown fence around the text"
	case strings.ContainsAny(text, "“”„‘’"):
		message += `: use straight quotes (")`
	case strings.ContainsRune(text, '\u00a0'):
		message += ": replace the no-break space with a plain one"
	case strings.Contains(rest, `\`):
		message += ": put a path with backslashes in single quotes"
	case key != "" && rest != "" && !strings.ContainsAny(rest[:1], `"'[{`):
		message += `: put text, and numbers with a unit, in quotes ("9.6k")`
	}
	if key == "" {
		message = "this line " + message
	} else {
		key = current.path + key
	}
	return Problem{File: p.file.name, Line: line, Key: key, Message: message}
}

// notBare reports whether r cannot be part of an unquoted, dotted key.
func notBare(r rune) bool {
	return !(r >= 'a' && r <= 'z' || r >= 'A' && r <= 'Z' || r >= '0' && r <= '9' || r == '_' || r == '-' || r == '.')
}
