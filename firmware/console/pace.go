package console

import "time"

const (
	// usualBaud is taken for a line that is faster, or whose speed is not known.
	usualBaud = 115200
	// framing is about how many bytes a frame and its answer add to the data.
	framing = 64
	// Frames shrink as far as minData while they are being lost, and grow again as they arrive.
	minData = 32
	// The bounds of pace.lag. A USB adapter holds bytes back for up to 16 ms.
	leastLag, mostLag = 20 * time.Millisecond, 250 * time.Millisecond
)

// A pace is what a sender has learnt of its line: how long to make a frame, and when to give it up.
type pace struct {
	size int
	lag  time.Duration // of an answer, beyond its time on the wire
	lost bool          // the last frame was
}

func newPace() *pace { return &pace{size: maxData / 4, lag: 4 * leastLag} }

// next returns how many of the waiting bytes to send, and how long they and their answer take on the wire.
func (p *pace) next(waiting, baud int) (size int, onWire time.Duration) {
	perSecond := baud / 10
	size = min(p.size, waiting, max(perSecond*3/2, minData)) // a longer frame would pass for silence
	return size, time.Duration(size+framing) * time.Second / time.Duration(perSecond)
}

func (p *pace) patience(onWire time.Duration) time.Duration { return onWire*3/2 + 4*p.lag }

// learn takes the outcome of a frame. The answer that follows a loss may be the late one to the
// frame before, so its lag says nothing.
func (p *pace) learn(arrived bool, lag time.Duration) {
	if !arrived {
		p.size, p.lag = max(p.size/2, minData), p.lag+p.lag/4
	} else if p.size = min(p.size+p.size/4, maxData); !p.lost {
		p.lag += (max(lag, 0) - p.lag) / 8
	}
	p.lag, p.lost = min(max(p.lag, leastLag), mostLag), !arrived
}
