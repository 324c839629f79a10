// Package irig168 implements IRIG Standard 168-98, the protocol by which test ranges
// exchange real-time data over UDP.
//
// [PDU] reads and writes the nine protocol data units, and [TSPI] the four tracking
// formats. [Client] and [Server] are the two protocol entities. They own no socket,
// goroutine or clock: the caller passes in the time and the datagrams, and calls Tick
// when it asks to be called. Neither is safe for concurrent use.
//
// Once a session is set up, nothing here allocates, for good datagrams or bad.
//
// Where the standard is silent: fields are big-endian, velocities are metres a second,
// and a statistics block counts the PDU that carries it but no discarded PDU.
package irig168

// DefaultPort is the UDP port that Fieldgate uses. The standard names none.
const DefaultPort = 16898

// FoxPattern is the payload of the test pattern (section 11.1.1).
const FoxPattern = "The quick brown fox jumped over the lazy dog's back."
