package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"golang.org/x/term"

	"github.com/fieldgate/fieldgate/stack/textenc"
)

func isTerminal(f *os.File) bool { return term.IsTerminal(int(f.Fd())) }

// readAnswer reads one line and no more, so that the next question finds the next.
func readAnswer(in io.Reader) (string, error) {
	const longest = 4096
	var line []byte
	for c := make([]byte, 1); len(line) < longest; line = append(line, c[0]) {
		if _, err := io.ReadFull(in, c); err != nil && len(line) == 0 {
			return "", errors.New("standard input has no answer")
		} else if err != nil || c[0] == '\n' {
			text, err := textenc.Decode(line) // PowerShell puts a byte-order mark first
			return strings.TrimSuffix(string(text), "\r"), err
		}
	}
	return "", fmt.Errorf("the answer is longer than %d bytes", longest)
}

// unlessInterrupted gives up on read at Ctrl-C, and leaves the terminal as it was.
func unlessInterrupted(done <-chan struct{}, read func() (string, error)) (string, error) {
	if state, err := term.GetState(int(os.Stdin.Fd())); err == nil {
		defer term.Restore(int(os.Stdin.Fd()), state)
	}
	var answer string
	ended := make(chan error, 1)
	go func() {
		var err error
		answer, err = read()
		ended <- err
	}()
	select {
	case err := <-ended:
		return answer, err
	case <-done:
		return "", errors.New("interrupted")
	}
}

// readHidden asks at the terminal, without echo.
func readHidden(done <-chan struct{}, question string) (string, error) {
	fmt.Fprint(os.Stderr, question)
	defer fmt.Fprintln(os.Stderr)
	return unlessInterrupted(done, func() (string, error) {
		text, err := term.ReadPassword(int(os.Stdin.Fd()))
		return string(text), err
	})
}

// askSecret takes a secret from the terminal, or else from a line of standard input.
func askSecret(a *app, question string) (string, error) {
	if isTerminal(os.Stdin) {
		return readHidden(a.ctx.Done(), question)
	}
	return readAnswer(a.in)
}

// askNewSecret is askSecret that has a person type it twice.
func askNewSecret(a *app, question string) (string, error) {
	secret, err := askSecret(a, question)
	if err != nil || !isTerminal(os.Stdin) {
		return secret, err
	}
	again, err := askSecret(a, "Once more: ")
	if err == nil && again != secret {
		err = errors.New("the two differ: nothing was changed")
	}
	return secret, err
}

// askToType returns nil only if the person types word.
func askToType(a *app, warning, word string) error {
	fmt.Fprintf(a.log, "%s\nType %q to go on: ", warning, word)
	answer, err := unlessInterrupted(a.ctx.Done(), func() (string, error) { return readAnswer(a.in) })
	if err != nil {
		fmt.Fprintln(a.log)
		return fmt.Errorf("%w, so nothing was changed: a script can pass --yes", err)
	} else if !strings.EqualFold(strings.TrimSpace(answer), word) {
		return errors.New("nothing was changed")
	}
	return nil
}
