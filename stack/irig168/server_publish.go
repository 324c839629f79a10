package irig168

import (
	"errors"
	"time"
)

// Reasons why a sample is not published.
var (
	ErrSampleValue = errors.New("irig168: the sample's position or velocity is not a number that TSPI can hold")
	ErrSampleTime  = errors.New("irig168: the sample's time is more than 24 days from the server's clock")
)

// Publish sends payload to every streaming session of a mission with data type d,
// and returns their number.
func (s *Server) Publish(now time.Time, mission string, d DataType, payload []byte) (n int, err error) {
	if len(payload) > MaxPayload {
		return 0, ErrTooLarge
	}
	for _, x := range s.all {
		if x.wants(mission, d) {
			s.sendData(now, x, payload)
			n++
		}
	}
	return n, nil
}

// PublishSample sends a sample to every streaming TSPI session of a mission that asked for
// track, each in its own format, and returns their number. A mission's only track is "".
func (s *Server) PublishSample(now time.Time, mission, track string, sample Sample) (n int, err error) {
	if !sample.Valid() {
		return 0, ErrSampleValue
	}
	if sample.Time.Sub(now.Round(0)).Abs() > maxSampleSkew {
		return 0, ErrSampleTime
	}
	t := TSPI{Position: sample.Position, Velocity: sample.Velocity, Mode: sample.Mode, Quality: sample.Quality}
	s.scratch = s.scratch[:0]
	for _, x := range s.all {
		if !x.wants(mission, DataTSPI) || x.Track != track {
			continue
		}
		since := sample.Time.Sub(x.tspiRef)
		if (since - tspiLead - x.elapsed(now)).Abs() > maxSampleSkew+tspiLead {
			// A board that booted with no clock has learnt the date. The client would misread
			// this time; when it subscribes again it gets a true reference.
			s.terminate(now, x, EndedClockSet, TerminateUnknown)
			continue
		}
		if len(s.scratch) != tspiSize(x.Format) {
			s.scratch, _ = t.Append(s.scratch[:0], x.Format) // the format was checked at Subscribe
		}
		be.PutUint32(s.scratch, uint32(NewRTime(since))) // all else depends only on the resolution
		s.sendData(now, x, s.scratch)
		n++
	}
	return n, nil
}

func (x *session) wants(mission string, d DataType) bool {
	return x.state == SessionStreaming && x.DataType == d && x.Mission == mission
}

func (s *Server) sendData(now time.Time, x *session, payload []byte) {
	s.buf = append(x.nextHeader(now, TypeData).append(s.buf[:0], HeaderSize+len(payload)), payload...)
	s.host.Send(x.id, x.client, s.buf)
	x.deadline = now.Add(s.cfg.Timers.T3)
}
