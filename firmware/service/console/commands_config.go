package console

import (
	"context"
	"errors"
	"strings"

	"github.com/fieldgate/fieldgate/firmware/configure"
	"github.com/fieldgate/fieldgate/firmware/control"
)

// trialSeconds is how long "config try" waits to be confirmed.
const trialSeconds = 60

func (p *prompt) config(ctx context.Context, text string) (string, error) {
	verb, rest := cutWord(text)
	key, value := cutWord(rest)
	if before, after, joined := strings.Cut(rest, "="); joined && !strings.ContainsAny(strings.TrimSpace(before), " [") {
		key, value = strings.TrimSpace(before), strings.TrimSpace(after)
	}
	edit := configure.SetParams{Edits: []configure.Edit{{Key: key, Value: &value}}}
	switch verb = strings.ToLower(verb); {
	case (verb == "" || verb == "show") && key == "":
		shown, err := control.Call[configure.Shown](ctx, p.client, "config.show", control.None{})
		if shown.Notice != "" {
			shown.Text += "\nnote: " + shown.Notice
		}
		return shown.Text, err
	case verb == "get" && key != "" && value == "":
		got, err := control.Call[configure.Value](ctx, p.client, "config.get", configure.GetParams{Key: key})
		if got.Default {
			got.Value += " (the default)"
		}
		return got.Value, err
	case (verb == "confirm" || verb == "rollback") && key == "":
		return summary(control.Call[configure.Outcome](ctx, p.client, "config."+verb, control.None{}))
	case verb == "unset" && key != "" && value == "":
		edit.Edits[0].Value = nil
	case verb == "try" && value != "":
		edit.ConfirmWithin = trialSeconds
	case verb != "set" || value == "":
		return "", errors.New("that is not a config command: type help")
	}
	return summary(control.Call[configure.Outcome](ctx, p.client, "config.set", edit))
}

func summary(o configure.Outcome, err error) (string, error) {
	return strings.Join(append([]string{o.Summary()}, o.Warnings...), "\nwarning: "), err
}
