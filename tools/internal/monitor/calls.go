package monitor

import (
	"context"
	"errors"
	"fmt"

	"github.com/fieldgate/fieldgate/stack/mib"
	"github.com/fieldgate/fieldgate/stack/mib/port"
)

// maxItems bounds a listing, whatever the other side claims.
const maxItems = 1 << 16

// Devices returns the board's antenna ID and its devices.
func (c *Client) Devices(ctx context.Context) (antenna uint16, devices []port.Device, err error) {
	last, items, err := c.list(ctx, port.Request{Op: port.Devices})
	if err != nil {
		return 0, nil, err
	}
	devices, err = readAll(items, (*port.Device).Read)
	return last.Antenna, devices, err
}

// Describe returns the points of one of the board's devices.
func (c *Client) Describe(ctx context.Context, device port.Device) (*Description, error) {
	last, items, err := c.list(ctx, port.Request{Op: port.Describe, Device: device.ID})
	if err != nil {
		return nil, err
	}
	device.Revision = last.Revision
	points, err := readAll(items, (*port.Point).Read)
	return &Description{Antenna: last.Antenna, Device: device, Points: points}, err
}

// GetAll returns the latest reading of each of a device's points.
func (c *Client) GetAll(ctx context.Context, device uint16) ([]port.Reading, error) {
	_, items, err := c.list(ctx, port.Request{Op: port.Get, Device: device})
	if err != nil {
		return nil, err
	}
	return readAll(items, (*port.Reading).Read)
}

// Get returns the latest reading of one point.
func (c *Client) Get(ctx context.Context, device, point uint16) (port.Reading, error) {
	return c.reading(ctx, port.Request{Op: port.Get, Device: device, Point: point})
}

// Set writes a control point once, and returns what the board then read back.
func (c *Client) Set(ctx context.Context, device, point uint16, value mib.Element) (port.Reading, error) {
	return c.reading(ctx, port.Request{Op: port.Set, Device: device, Point: point, Value: value})
}

func (c *Client) reading(ctx context.Context, request port.Request) (r port.Reading, err error) {
	reply, err := c.call(ctx, request)
	if err != nil {
		return r, err
	}
	if len(reply.Items) > 0 {
		if err := r.Read(reply.Items[0]); err != nil || r.ID == request.Point {
			return r, err
		}
	}
	return port.Reading{}, fmt.Errorf("device %d has no point %d", request.Device, request.Point)
}

// list gathers the items of every page of a listing, and returns the last page.
func (c *Client) list(ctx context.Context, request port.Request) (last *port.Reply, items []mib.Element, err error) {
	start := &request.Point
	if request.Op == port.Devices {
		start = &request.Device
	}
	for {
		reply, err := c.call(ctx, request)
		if err != nil {
			return nil, nil, err
		}
		items = append(items, reply.Items...)
		switch {
		case last != nil && reply.Revision != last.Revision:
			return nil, nil, errors.New("the device changed while it was being read: try again")
		case reply.Next == 0:
			return reply, items, nil
		case reply.Next <= *start || len(items) > maxItems:
			return nil, nil, fmt.Errorf("%s sends a list that does not end", c.server)
		}
		last, *start = reply, reply.Next
	}
}

func readAll[T any](items []mib.Element, read func(*T, mib.Element) error) ([]T, error) {
	out := make([]T, len(items))
	for i, item := range items {
		if err := read(&out[i], item); err != nil {
			return nil, err
		}
	}
	return out, nil
}
