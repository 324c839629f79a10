package sensor

import "bytes"

// A Selector picks the values out of a file's text.
type Selector struct {
	// Key, if set, picks the rest of the line that starts with it and then a
	// colon, an equals sign or white space, as in /proc/meminfo.
	Key string

	// Separator, if set, divides fields as white space always does.
	Separator byte
}

// Select returns the text that holds the values, without surrounding white space.
// It reports false if no line has the key.
func (s Selector) Select(text []byte) ([]byte, bool) {
	if s.Key == "" {
		return bytes.TrimSpace(text), true
	}
	for len(text) > 0 {
		var line []byte
		line, text = CutLine(text)
		if len(line) <= len(s.Key) || string(line[:len(s.Key)]) != s.Key {
			continue
		}
		rest := line[len(s.Key):]
		value := bytes.TrimSpace(rest)
		if value[0] == ':' || value[0] == '=' {
			return bytes.TrimSpace(value[1:]), true
		}
		if len(value) < len(rest) {
			return value, true
		}
	}
	return nil, false
}

// CutLine cuts text at the first CR or LF, and trims the line of white space.
func CutLine(text []byte) (line, rest []byte) {
	if end := bytes.IndexAny(text, "\r\n"); end >= 0 {
		text, rest = text[:end], text[end+1:]
	}
	return bytes.TrimSpace(text), rest
}

// Next cuts the first field from text. Two separators in a row enclose an empty
// field, so that a missing value does not shift the ones after it.
func (s Selector) Next(text []byte) (field, rest []byte) {
	text = bytes.TrimSpace(text)
	end := 0
	for end < len(text) && text[end] > ' ' && text[end] != s.Separator {
		end++
	}
	rest = bytes.TrimSpace(text[end:])
	if len(rest) > 0 && s.Separator != 0 && rest[0] == s.Separator {
		rest = rest[1:]
	}
	return text[:end], rest
}
