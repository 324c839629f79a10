package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"golang.org/x/term"

	irigsvc "github.com/fieldgate/fieldgate/firmware/service/irig168"
	"github.com/fieldgate/fieldgate/stack/irig168"
	"github.com/fieldgate/fieldgate/stack/textenc"
)

const irigSecretVariable = "FIELDGATE_SECRET"

// An irigSecret finds the secret. No flag takes it, since other users can read a command line.
type irigSecret struct {
	SecretFile string `help:"Read the secret from this file, or - for standard input. Default: the variable FIELDGATE_SECRET, or else a prompt." placeholder:"FILE"`
}

func (s irigSecret) read(a *app) (string, error) {
	var err error
	secret, inEnvironment := os.LookupEnv(irigSecretVariable)
	if s.SecretFile != "" {
		secret, err = s.fromFile(a)
	} else if !inEnvironment {
		secret, err = irigPrompt(a)
	}
	if err != nil {
		return "", err
	}
	if err := irig168.CheckText(secret); err != nil {
		return "", fmt.Errorf("the secret cannot be sent: %w", err)
	}
	return secret, nil
}

func (s irigSecret) fromFile(a *app) (string, error) {
	f, err := a.open(s.SecretFile)
	if err != nil {
		return "", err
	}
	defer f.Close()
	b, err := io.ReadAll(io.LimitReader(f, 4096))
	if err == nil {
		b, err = textenc.Decode(b)
	}
	secret := strings.TrimSpace(string(b))
	if err == nil && (secret == "" || strings.ContainsAny(secret, "\r\n")) {
		err = errors.New("must hold the secret alone, on one line")
	}
	if err != nil {
		return "", fmt.Errorf("%s: %w", s.SecretFile, err)
	}
	return secret, nil
}

func irigPrompt(a *app) (string, error) {
	fd := int(os.Stdin.Fd())
	before, err := term.GetState(fd)
	if err != nil {
		return "", usageError{errors.New("no secret: use --secret-file, set " + irigSecretVariable + ", or run in a terminal")}
	}
	fmt.Fprint(a.log, "Secret: ")
	defer fmt.Fprintln(a.log)
	var typed []byte
	done := make(chan error, 1)
	go func() {
		var err error
		typed, err = term.ReadPassword(fd)
		done <- err
	}()
	select {
	case err := <-done:
		return string(typed), err
	case <-a.ctx.Done():
		return "", errors.Join(errReported, term.Restore(fd, before))
	}
}

type irigHashCmd struct {
	Secret irigSecret `embed:""`
}

func (c *irigHashCmd) Run(a *app) error {
	secret, err := c.Secret.read(a)
	if err != nil {
		return err
	}
	if secret == "" {
		return errors.New("the secret is empty")
	}
	hash, err := irigsvc.HashSecret(secret)
	if err != nil {
		return err
	}
	if a.JSON {
		return printJSON(a, map[string]string{"secret_hash": hash})
	}
	_, err = fmt.Fprintf(a.out, "secret_hash = %q\n", hash)
	return err
}
