package console

import (
	"context"
	"errors"
	"io"
	"sync"
	"time"

	"github.com/fieldgate/fieldgate/drivers/serial"
	"github.com/fieldgate/fieldgate/firmware/boot"
	link "github.com/fieldgate/fieldgate/firmware/console"
	"github.com/fieldgate/fieldgate/firmware/service"
)

// lingerLimit is how long a port that the config has given up waits for its connections to end.
// It is more than a change takes to answer.
const lingerLimit = 30 * time.Second

// follow keeps serve running on the present value of a setting. When the setting changes, serve
// is told, and is to return once its users have left.
func follow[T comparable](ctx context.Context, c *console, setting *service.Value[T], serve func(context.Context, T, <-chan struct{}) error) error {
	for ctx.Err() == nil {
		value, changed := setting.Get()
		life, end := context.WithCancel(ctx)
		var serving sync.Mutex
		go func() { // cuts short the supervisor's pause
			select {
			case <-changed:
				serving.Lock()
				defer serving.Unlock()
				end()
			case <-life.Done():
			}
		}()
		new(service.Supervisor).Run(life, c.env.Log, func(ctx context.Context) error {
			serving.Lock()
			defer serving.Unlock()
			err := serve(ctx, value, changed)
			if err == nil {
				end()
			}
			return err
		})
		end()
	}
	return nil
}

// idle is what serves a port that is not configured.
func idle(ctx context.Context, changed <-chan struct{}) error {
	select {
	case <-changed:
	case <-ctx.Done():
	}
	return nil
}

func (c *console) serveBoard(ctx context.Context, _ bool, changed <-chan struct{}) error {
	if !boot.IsFirmware() {
		return idle(ctx, changed)
	}
	return c.servePort(ctx, Port{Kind: "board", Path: boardConsole}, changed)
}

func (c *console) serveUART(ctx context.Context, u uart, changed <-chan struct{}) error {
	if u.path == "" {
		c.forget("serial")
		return idle(ctx, changed)
	}
	return c.servePort(ctx, Port{Kind: "serial", Path: u.path, Baud: u.baud}, changed)
}

// servePort returns nil when ctx ends or the setting has changed.
func (c *console) servePort(ctx context.Context, p Port, changed <-chan struct{}) error {
	f, err := serial.Open(p.Path, p.Baud)
	if c.report(p, err) != nil {
		return err
	}
	if err = c.serveLine(ctx, f, p.Baud, changed); p.Kind == "usb" && errors.Is(err, link.ErrUnplugged) {
		return err // the port is as good as before
	}
	return c.report(p, err)
}

func (c *console) serveLine(ctx context.Context, port io.ReadWriteCloser, baud int, changed <-chan struct{}) error {
	line := link.Listen(port)
	line.SetBaud(baud)
	ctx, end := context.WithCancel(ctx)
	context.AfterFunc(ctx, func() { line.Close() })
	var running sync.WaitGroup
	defer running.Wait()
	defer line.Close()
	defer end()

	var users sync.RWMutex // each connection, and each command of a person, holds it for reading
	running.Go(func() {
		err := service.Together(ctx, func(ctx context.Context) error { return newPrompt(c, line, users.RLocker()).run(ctx) })
		if err != nil && ctx.Err() == nil {
			c.env.Log.Error("the prompt failed", "error", err)
		}
	})
	running.Go(func() {
		if idle(ctx, changed); ctx.Err() == nil {
			defer time.AfterFunc(lingerLimit, end).Stop()
			users.Lock()
			defer users.Unlock()
			end()
		}
	})
	for {
		conn, err := line.Accept()
		if ctx.Err() != nil {
			return nil
		} else if err != nil {
			return err
		}
		running.Go(func() {
			users.RLock()
			defer users.RUnlock()
			c.gate.serve(ctx, conn, c.mux)
		})
	}
}
