// Package radio finds the radio's network interface and tells the other services about it.
package radio

import (
	"context"
	"encoding/json"
	"fmt"
	"net"

	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/diag"
	"github.com/fieldgate/fieldgate/firmware/service"
)

// Definition is the service's entry in the node's list.
var Definition = service.Definition{Name: "radio", Always: true, Load: load}

type radio struct {
	env  *service.Env
	name string
}

func load(root *config.Table, env *service.Env) service.Service {
	t := root.Table("radio")
	config.Value(t, "rate", 0, config.ParseRate) // the services that send read it
	return &radio{env: env, name: t.String("interface", "")}
}

func (r *radio) Run(ctx context.Context) error {
	if r.name != "" {
		ifi, err := net.InterfaceByName(r.name)
		if err != nil {
			return fmt.Errorf("interface %s: %w", r.name, err)
		}
		r.env.Radio.Set(service.Link{Up: true, Name: ifi.Name, Index: ifi.Index, MTU: ifi.MTU})
		defer r.env.Radio.Set(service.Link{})
	}
	r.env.Ready()
	<-ctx.Done()
	return nil
}

func (r *radio) Status() json.RawMessage {
	state := "absent"
	if link, _ := r.env.Radio.Get(); link.Up {
		state = "up"
	}
	return control.JSON(map[string]string{"state": state, "interface": r.name})
}

func (r *radio) Checks() []diag.Check { return nil }

func (r *radio) Calls(*control.Mux) {}
