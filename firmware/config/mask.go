package config

import (
	"slices"
	"strings"
)

// Mask is the value shown in place of a secret.
const Mask = "********"

// secretName catches the secrets that no service has read: misspelt, misplaced or commented out.
func secretName(key string) bool {
	key = strings.ToLower(key)
	return slices.ContainsFunc([]string{"secret", "passw", "passphrase", "token"}, func(word string) bool { return strings.Contains(key, word) })
}

func (p place) isSecret() bool {
	v := p.value()
	return v.table == nil && v.raw != span{} && (v.secret || secretName(p.key))
}

// Masked returns the file's text with Mask for each secret: a value that was read with
// Table.Secret, or whose key has a name like one, even in a line that is commented out.
func (f *File) Masked() string { return f.masked(span{0, len(f.text)}) }

func (f *File) masked(within span) string {
	var edits []edit
	f.walk(func(p place) {
		if raw := p.value().raw; p.isSecret() && raw.start >= within.start && raw.end <= within.end {
			edits = append(edits, edit{span{raw.start - within.start, raw.end - within.start}, Quote(Mask)})
		}
	})
	var out strings.Builder
	for line := range strings.Lines(splice(f.text[within.start:within.end], edits)) {
		out.WriteString(maskComment(line))
	}
	return strings.ToValidUTF8(out.String(), "\uFFFD")
}

// commentedKey returns the key of a line like `# key = value`, and what follows the "=".
func commentedKey(line string) (key, rest string) {
	comment, isComment := strings.CutPrefix(strings.TrimSpace(line), "#")
	key, rest, assigns := strings.Cut(strings.TrimLeft(comment, "# \t"), "=")
	if key = strings.TrimSpace(key); !isComment || !assigns || strings.ContainsFunc(key, notBare) {
		return "", ""
	}
	return key, rest
}

// maskComment leaves an example alone, which is known by its ellipsis.
func maskComment(line string) string {
	key, rest := commentedKey(line)
	if !secretName(key) || strings.Contains(rest, `..."`) {
		return line
	}
	at := strings.Index(line, "=") + 1
	return line[:at] + " " + Quote(Mask) + line[at+len(rest):]
}

// Unmask returns the file with each Mask replaced by the secret that old has in the same place. A
// table in a list is the same place if its id, name, server and user are the same. The error is of
// type Problems.
func (f *File) Unmask(old *File) (*File, error) {
	secrets := map[string]span{}
	old.walk(func(p place) {
		if p.isSecret() {
			secrets[p.identity] = p.value().raw
		}
	})
	var edits []edit
	var lost Problems
	f.walk(func(p place) {
		v := p.value()
		if v.text != Mask {
			return
		}
		if raw, found := secrets[p.identity]; found {
			edits = append(edits, edit{v.raw, old.text[raw.start:raw.end]})
		} else if p.isSecret() {
			lost = append(lost, p.table.problem(v.line, p.key, "is masked, and the node has no secret in that place: write the secret itself"))
		}
	})
	if lost != nil {
		return nil, lost
	}
	return Parse(f.name, f.withLineEnds(unmaskComments(splice(f.text, edits), old.text)))
}

// unmaskComments pairs the masked comments of text with those of old, in order.
func unmaskComments(text, old string) string {
	originals := map[string][]string{}
	for line := range strings.SplitSeq(old, "\n") {
		if masked := maskComment(line); masked != line {
			originals[masked] = append(originals[masked], line)
		}
	}
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		if waiting := originals[line]; len(waiting) > 0 {
			lines[i], originals[line] = waiting[0], waiting[1:]
		}
	}
	return strings.Join(lines, "\n")
}
