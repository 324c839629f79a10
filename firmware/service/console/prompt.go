package console

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	link "github.com/fieldgate/fieldgate/firmware/console"
	"github.com/fieldgate/fieldgate/firmware/control"
)

const (
	longestCommand = 1024 // bytes
	// idleLimit ends a person's session, and so locks the console again.
	idleLimit = 10 * time.Minute
	// A cable that sends the prompt's output back would keep it busy for ever. So after floodLines
	// lines that made no sense, with no pause of quietFor, it ignores all until there is such a pause.
	floodLines = 8
	quietFor   = time.Second
)

// The ways in which a session ends while the line goes on.
var (
	errIdle   = errors.New("idle")
	errFlood  = errors.New("flood")
	errLogout = errors.New("logout")
)

// A prompt serves a person with a terminal program. It is silent until Enter is pressed, so that
// noise and a modem prober get no answer.
type prompt struct {
	console *console
	line    *link.Line
	busy    sync.Locker // held during a command
	client  *control.Client

	lastKey  time.Time
	afterCR  bool
	nonsense int
}

func newPrompt(c *console, line *link.Line, busy sync.Locker) *prompt {
	return &prompt{console: c, line: line, busy: busy}
}

// run returns nil when the line ends.
func (p *prompt) run(ctx context.Context) error {
	for {
		first, err := p.awaitEnter()
		if err != nil {
			return nil
		}
		switch err := p.session(ctx, first); {
		case errors.Is(err, errFlood):
			for err = nil; err == nil; {
				_, err = p.key(quietFor)
			}
		case errors.Is(err, errIdle), errors.Is(err, errLogout):
			p.print("\nSession ended. Press Enter for a new one.\n")
		}
	}
}

// key returns the next byte, with "\r" for any line end. A limit of 0 waits for ever.
func (p *prompt) key(limit time.Duration) (byte, error) {
	var timeout <-chan time.Time
	if limit > 0 {
		timeout = time.After(limit)
	}
	for {
		select {
		case c := <-p.line.Typed():
			if time.Since(p.lastKey) >= quietFor {
				p.nonsense = 0
			}
			skip := c == '\n' && p.afterCR
			if p.lastKey, p.afterCR = time.Now(), c == '\r'; skip {
				continue
			} else if c == '\n' {
				c = '\r'
			}
			return c, nil
		case <-timeout:
			return 0, errIdle
		case <-p.line.Done():
			return 0, link.ErrUnplugged
		}
	}
}

// awaitEnter waits for an empty line, or for a command that was typed unprompted, and returns it.
func (p *prompt) awaitEnter() (string, error) {
	for typed := ""; ; {
		previous := p.lastKey
		c, err := p.key(0)
		if p.lastKey.Sub(previous) >= 3*quietFor {
			typed = ""
		}
		switch {
		case err != nil:
			return "", err
		case c != '\r':
			typed = typed[max(0, len(typed)-longestCommand):] + string([]byte{c})
		case typed == "" || isCommand(typed):
			return typed, nil
		default:
			typed = ""
		}
	}
}

func (p *prompt) session(ctx context.Context, first string) error {
	p.client = connect(ctx, p.console.mux)
	defer p.client.Close()
	hello, err := control.Call[Greeting](ctx, p.client, "hello", control.None{})
	if err != nil {
		return err
	}
	p.print(fmt.Sprintf("\nFieldgate %s on %s. Type help for the commands.\n", hello.Version, hello.Node))
	if err := p.login(ctx); err != nil {
		return err
	}
	for text := first; ; {
		if text != "" {
			if err := p.do(ctx, text); err != nil {
				return err
			}
		}
		p.print("fieldgate> ")
		if text, err = p.readLine(true); err != nil {
			return err
		}
		text = strings.TrimSpace(text)
	}
}

func (p *prompt) login(ctx context.Context) error {
	for p.console.gate.locked() {
		p.print("Password: ")
		text, err := p.readLine(false)
		if err != nil {
			return err
		} else if text == "" {
			continue
		}
		if err = p.console.gate.try(ctx, text); err == nil {
			break
		}
		p.print(err.Error() + "\n")
		p.lastKey = time.Now() // the delay was no pause in a flood
	}
	return nil
}

func (p *prompt) do(ctx context.Context, text string) error {
	p.busy.Lock()
	defer p.busy.Unlock()
	out, err := p.command(ctx, text)
	switch {
	case errors.Is(err, errLogout):
		return err
	case err != nil:
		out = err.Error()
	default:
		p.nonsense = 0
	}
	p.print(strings.TrimRight(out, "\n") + "\n")
	return nil
}
