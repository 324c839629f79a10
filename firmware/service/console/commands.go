package console

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/diag"
)

const help = `- status [PART]           the node and its services, or all about one part
- diag                    each check, with advice for those that do not pass
- logs [N]                the last N log records; 20 unless given
- config                  the config, with its secrets masked
- config get KEY          one setting, such as jdss.system
- config set KEY VALUE    change a setting
- config try KEY VALUE    change it for 60 s, unless confirmed
- config unset KEY        return a setting to its default
- config confirm          keep a change that is on trial
- config rollback         drop it
- exit                    end this session`

var commandNames = []string{"help", "status", "diag", "logs", "config", "exit", "logout", "quit", "?"}

func cutWord(text string) (word, rest string) {
	word, rest, _ = strings.Cut(strings.TrimSpace(text), " ")
	return word, strings.TrimSpace(rest)
}

func isCommand(text string) bool {
	word, _ := cutWord(text)
	return slices.Contains(commandNames, strings.ToLower(word))
}

// command returns what to print.
func (p *prompt) command(ctx context.Context, text string) (string, error) {
	word, rest := cutWord(text)
	switch strings.ToLower(word) {
	case "help", "?":
		return help, nil
	case "status":
		return p.status(ctx, rest)
	case "diag":
		return p.diag(ctx)
	case "logs":
		return p.logs(ctx, rest)
	case "config":
		return p.config(ctx, rest)
	case "exit", "logout", "quit":
		return "", errLogout
	}
	_, err := config.Choose(word, commandNames[:6]...)
	return "", fmt.Errorf("%.20q %w", word, err)
}

func (p *prompt) status(ctx context.Context, part string) (string, error) {
	status, err := control.Call[map[string]json.RawMessage](ctx, p.client, "status", control.None{})
	if err != nil {
		return "", err
	}
	all := slices.Sorted(maps.Keys(status))
	parts, more := []string{"node", "config", "services", "radio"}, "For more, add one of: "+strings.Join(all, ", ")
	if part != "" {
		name, err := config.Choose(part, all...)
		if err != nil {
			return "", fmt.Errorf("%.20q %w", part, err)
		}
		parts, more = []string{name}, ""
	}
	var out strings.Builder
	for _, name := range parts {
		dec := json.NewDecoder(bytes.NewReader(status[name]))
		dec.UseNumber()
		flatten(&out, name, dec)
	}
	return out.String() + more, nil
}

// flatten writes the next JSON value as one line for each scalar in it. The JSON is the node's own, and so valid.
func flatten(out *strings.Builder, name string, dec *json.Decoder) {
	token, _ := dec.Token()
	open, nested := token.(json.Delim)
	if !nested && token != nil && token != "" {
		fmt.Fprintf(out, "%s\n", oneLine(fmt.Sprintf("%-32s %v", name+":", token)))
	}
	if !nested {
		return
	}
	for i := 0; dec.More(); i++ {
		if open == '[' {
			flatten(out, fmt.Sprintf("%s[%d]", name, i), dec)
		} else if key, err := dec.Token(); err == nil {
			flatten(out, fmt.Sprint(name, ".", key), dec)
		} else {
			return
		}
	}
	dec.Token()
}

// oneLine keeps other people's text from passing for a line of ours.
func oneLine(text string) string { return strings.ReplaceAll(text, "\n", `\n`) }

func (p *prompt) diag(ctx context.Context) (string, error) {
	report, err := control.Call[struct{ Checks []diag.Check }](ctx, p.client, "diag", control.None{})
	var out strings.Builder
	for _, c := range report.Checks {
		fmt.Fprintf(&out, "%s  %s: %s\n", strings.ToUpper(string(c.Verdict)), c.Name, oneLine(c.Detail))
		if c.Advice != "" {
			fmt.Fprintf(&out, "      -> %s\n", oneLine(c.Advice))
		}
	}
	return out.String(), err
}

func (p *prompt) logs(ctx context.Context, count string) (string, error) {
	last, err := strconv.Atoi(count)
	if count == "" {
		last = 20
	} else if err != nil || last < 1 {
		return "", errors.New("write it like: logs 50")
	}
	type record struct {
		Time           time.Time
		Level, Message string
		Fields         map[string]string
	}
	var out strings.Builder
	err = control.Watch(ctx, p.client, "logs", map[string]int{"last": last}, nil, func(r record) error {
		fmt.Fprintf(&out, "%s %-5s %s", r.Time.Format(time.DateTime), strings.ToUpper(r.Level), oneLine(r.Message))
		for _, key := range slices.Sorted(maps.Keys(r.Fields)) {
			fmt.Fprintf(&out, " %s=%q", key, r.Fields[key])
		}
		return out.WriteByte('\n')
	})
	return out.String(), err
}
