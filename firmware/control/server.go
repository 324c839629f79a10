package control

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"io"
	"net"
	"sync"
)

// Limits on what clients can hold open.
const (
	maxConnections = 64
	maxStreams     = 16 // on one connection
)

// Serve answers the connections of l until ctx ends, then closes l.
func (m *Mux) Serve(ctx context.Context, l net.Listener) error {
	ctx, cancel := context.WithCancel(ctx)
	context.AfterFunc(ctx, func() { l.Close() })
	var wg sync.WaitGroup
	defer wg.Wait()
	defer l.Close()
	defer cancel()
	slots := make(chan struct{}, maxConnections)
	for {
		conn, err := l.Accept()
		if ctx.Err() != nil {
			return nil
		}
		if err != nil {
			return err
		}
		select {
		case slots <- struct{}{}:
			wg.Go(func() {
				m.ServeConn(ctx, conn)
				<-slots
			})
		default:
			(&session{out: lineWriter{w: conn}}).finish(0, nil, Errorf(Unavailable, "the node already has %d control connections", maxConnections))
			conn.Close()
		}
	}
}

// ServeConn answers the calls on one stream until it or ctx ends, then closes it.
func (m *Mux) ServeConn(ctx context.Context, conn io.ReadWriteCloser) {
	ctx, cancel := context.WithCancel(ctx)
	context.AfterFunc(ctx, func() { conn.Close() })
	s := &session{mux: m, out: lineWriter{w: conn}, streams: map[uint64]context.CancelFunc{}}
	defer s.running.Wait()
	defer cancel()
	for in := bufio.NewReader(conn); ; {
		line, err := readObject(in, MaxLine)
		switch {
		case errors.Is(err, errLongLine):
			s.finish(0, nil, Errorf(BadRequest, "a line is longer than %d bytes", MaxLine))
		case err != nil:
			return
		default:
			s.serve(ctx, line)
		}
	}
}

// A session is the server's side of one connection.
type session struct {
	mux     *Mux
	out     lineWriter
	running sync.WaitGroup

	mu      sync.Mutex
	streams map[uint64]context.CancelFunc
}

func (s *session) serve(ctx context.Context, line []byte) {
	var req request
	err := json.Unmarshal(line, &req)
	switch {
	case err != nil:
		s.finish(req.ID, nil, Errorf(BadRequest, "the line is not a request: %v", err))
	case req.Call == "" && req.Version != 0:
		// One of our own replies, echoed by a terminal: answering would never end.
	case req.Version != Version:
		s.finish(req.ID, nil, Errorf(BadVersion, `this node speaks control version %d: send "v":%d`, Version, Version))
	case req.Call == "cancel":
		s.finish(req.ID, json.RawMessage("{}"), s.cancel(req.Params))
	default:
		if err := s.start(ctx, req); err != nil {
			s.finish(req.ID, nil, err)
		}
	}
}

func (s *session) start(ctx context.Context, req request) error {
	h, err := s.mux.lookup(req.Call)
	if err != nil {
		return err
	}
	if !h.streams {
		result, err := s.run(ctx, h, req)
		s.finish(req.ID, result, err)
		return nil
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.streams[req.ID] != nil {
		return Errorf(BadRequest, "id %d belongs to a stream that is still open", req.ID)
	}
	if len(s.streams) >= maxStreams {
		return Errorf(Unavailable, "this connection already has %d open streams", maxStreams)
	}
	ctx, cancel := context.WithCancel(ctx)
	s.streams[req.ID] = cancel
	s.running.Go(func() {
		defer cancel()
		result, err := s.run(ctx, h, req)
		s.mu.Lock()
		delete(s.streams, req.ID)
		s.mu.Unlock()
		s.finish(req.ID, result, err)
	})
	return nil
}

func (s *session) run(ctx context.Context, h handler, req request) (result json.RawMessage, err error) {
	defer func() {
		if p := recover(); p != nil {
			err = Errorf(Failed, "%s panicked: %v", req.Call, p)
		}
	}()
	return h.run(ctx, req.Params, func(r reply) error {
		r.Version, r.ID = Version, req.ID
		return s.out.write(r)
	})
}

func (s *session) cancel(raw json.RawMessage) error {
	var params cancelParams
	if err := readParams(raw, &params); err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if cancel := s.streams[params.ID]; cancel != nil {
		cancel()
	}
	return nil
}

// finish ends a call. A failed write needs no handling: the next read fails too.
func (s *session) finish(id uint64, result json.RawMessage, err error) {
	r := reply{Version: Version, ID: id, Result: result}
	if err != nil {
		r.Result, r.Error = nil, asError(err)
	}
	_ = s.out.write(r)
}
