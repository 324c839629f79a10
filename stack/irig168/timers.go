package irig168

import "time"

// Timers are the protocol's parameters (chapter 12). A zero field takes the standard's value.
type Timers struct {
	T1 time.Duration // wait for a response; default 1 s
	T2 time.Duration // wait after sending a response; default (R1+1)*T1
	T3 time.Duration // longest the server stays silent; default 5 s
	T4 time.Duration // longest silence the client expects; default 1.5*T3
	R1 int           // retransmissions; default 4, or NoRetries
}

// NoRetries is the value of [Timers.R1] that sends each PDU only once.
const NoRetries = -1

// WithDefaults returns t with every zero field filled in.
func (t Timers) WithDefaults() Timers {
	if t.T1 <= 0 {
		t.T1 = time.Second
	}
	if t.R1 == 0 {
		t.R1 = 4
	}
	if t.T2 <= 0 {
		t.T2 = time.Duration(max(t.R1, 0)+1) * t.T1
	}
	if t.T3 <= 0 {
		t.T3 = 5 * time.Second
	}
	if t.T4 <= 0 {
		t.T4 = t.T3 * 3 / 2
	}
	return t
}
