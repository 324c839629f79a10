package main

import (
	"context"

	"github.com/fieldgate/fieldgate/firmware/service"
)

// The range demo shows each of a range's protocols, side by side.
func init() {
	demos["range"] = func(ctx context.Context, s *stage) error {
		var shows []func(context.Context) error
		for _, setUp := range rangeParts {
			show, err := setUp(s)
			if err != nil {
				return err
			}
			shows = append(shows, show)
		}
		return service.Together(ctx, shows...)
	}
}

// rangeParts each start their nodes, and return what to run until the demo ends.
var rangeParts = []func(*stage) (show func(context.Context) error, err error){
	irigDemo,
	tmnsDemo,
}
