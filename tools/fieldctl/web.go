package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"time"

	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/tools/internal/web"
)

func init() {
	register("web", "Show a node on a page in this computer's browser, and at /metrics.", &webCmd{})
}

type webCmd struct {
	Port     uint16        `help:"The port on 127.0.0.1; 0 takes a free one." default:"8046"`
	Interval time.Duration `help:"The pause between readings of the node." default:"2s"`
}

func (c *webCmd) Run(a *app) error {
	if c.Interval < 100*time.Millisecond {
		return usageError{errors.New("--interval must be 100ms or more")}
	}
	first, err := dial(a.To) // so that a wrong --to fails here, and not on the page
	if err != nil {
		return err
	}
	listener, err := net.Listen("tcp4", fmt.Sprint("127.0.0.1:", c.Port))
	if err != nil {
		return fmt.Errorf("%w: choose another with --port", err)
	}
	var monitor web.Monitor
	go monitor.Run(a.ctx, c.Interval, first, func() (*control.Client, error) { return dial(a.To) })
	server := http.Server{Handler: monitor.Handler(), ReadHeaderTimeout: 10 * time.Second, MaxHeaderBytes: 64 << 10}
	context.AfterFunc(a.ctx, func() { server.Close() })

	url := fmt.Sprintf("http://%v/", listener.Addr())
	if a.JSON {
		err = printJSON(a, map[string]string{"url": url})
	} else {
		_, err = fmt.Fprintln(a.out, url)
	}
	if err == nil {
		err = server.Serve(listener)
	}
	if errors.Is(err, http.ErrServerClosed) {
		return nil
	}
	return err
}
