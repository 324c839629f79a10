package irig168

import (
	"testing"
	"time"
)

// Each test is one message sequence chart of chapters 3 to 6, with the standard's timers.
// A line opens with the time in seconds; #n is a sequence number.

func standard() *sim { return newSim(ServerConfig{}, ClientConfig{Subscription: checkout}) }

func TestFigure3_1_NormalSequenceServerTerminates(t *testing.T) {
	s := standard()
	s.dataAt(5500*ms, 6*sec)
	s.missionEndsAt(7 * sec)
	s.expect(t, time.Minute, `
		00.0 client --> server subscribe #0
		00.0 client <-- server accept #0
		05.5 client <-- server real-time-data #1
		05.5 client: delivers #1, 0 lost
		06.0 client <-- server real-time-data #2
		06.0 client: delivers #2, 0 lost
		07.0 client <-- server server-terminate #3
		07.0 client --> server client-statistics #1
		07.0 client: terminated by the server; sent 2, received 4, lost 0; peer sent 4, received 1
		07.0 server: terminated by the server; sent 4, received 2, lost 0; peer sent 2, received 4`)
	want := Tally{4, 0, NewATime(epoch), 3, NewATime(epoch.Add(7 * sec))}
	if r := s.result; r.Reason != TerminateMissionComplete || r.Peer.Sent != want || s.ended[0].Peer.Received != want {
		t.Errorf("client has %+v, server %+v", r, s.ended[0])
	}
}

func TestFigure3_2_NormalSequenceClientTerminates(t *testing.T) {
	s := standard()
	s.dataAt(5500*ms, 8*sec)
	s.userStopsAt(7 * sec)
	s.expect(t, time.Minute, `
		00.0 client --> server subscribe #0
		00.0 client <-- server accept #0
		05.5 client <-- server real-time-data #1
		05.5 client: delivers #1, 0 lost
		07.0 client --> server client-terminate #1
		07.0 client <-- server server-statistics #2
		07.0 server: terminated by the client; sent 3, received 2, lost 0; peer sent 2, received 2
		07.0 client: terminated by the client; sent 2, received 3, lost 0; peer sent 3, received 2`)
	if got := s.ended[0].Reason; got != TerminateClientUser {
		t.Errorf("reason: %s", got)
	}
}

func TestFigure4_1_CorruptedSubscribe(t *testing.T) {
	s := standard()
	s.lose(1, TypeSubscribe)
	s.expect(t, 5*sec, `
		00.0 client --> server subscribe #0 LOST
		01.0 client --> server subscribe #1
		01.0 client <-- server accept #0`)
}

func TestFigure4_2_ServerNotResponding(t *testing.T) {
	s := standard()
	s.lose(99, TypeSubscribe)
	s.expect(t, time.Minute, `
		00.0 client --> server subscribe #0 LOST
		01.0 client --> server subscribe #1 LOST
		02.0 client --> server subscribe #2 LOST
		03.0 client --> server subscribe #3 LOST
		04.0 client --> server subscribe #4 LOST
		05.0 client: server not responding; sent 5, received 0, lost 0; no statistics from the peer`)
}

func TestFigure4_3_CorruptedAccept(t *testing.T) {
	s := standard()
	s.lose(1, TypeAccept)
	s.expect(t, 5*sec, `
		00.0 client --> server subscribe #0
		00.0 client <-- server accept #0 LOST
		01.0 client --> server subscribe #1
		01.0 client <-- server accept #1`)
	if got := s.server.Sessions(); len(got) != 1 || got[0].ID != s.events[0].Terms.Session {
		t.Errorf("sessions: %+v", got)
	}
}

func TestFigure4_4_ServerWaitsBeforeDataTransfer(t *testing.T) {
	s := standard()
	s.lose(1, TypeAccept)
	s.dataAt(500*ms, 5500*ms, 5900*ms, 6100*ms) // T2, restarted at 1 s, holds back all but the last
	s.expect(t, 7*sec, `
		00.0 client --> server subscribe #0
		00.0 client <-- server accept #0 LOST
		01.0 client --> server subscribe #1
		01.0 client <-- server accept #1
		06.1 client <-- server real-time-data #2
		06.1 client: delivers #2, 0 lost`)
}

func TestFigure4_5_RejectSequences(t *testing.T) {
	s := standard()
	s.verdict = Verdict{Reason: RejectNotAuthorized}
	s.lose(1, TypeSubscribe, TypeReject)
	s.expect(t, time.Minute, `
		00.0 client --> server subscribe #0 LOST
		01.0 client --> server subscribe #1
		01.0 client <-- server reject #0 LOST
		02.0 client --> server subscribe #2
		02.0 client <-- server reject #0
		02.0 client: rejected: user not authorized`)
}

// delay makes the PDU with a sequence number late, or loses it if by is negative.
func (s *sim) delay(sequence uint8, by time.Duration) {
	s.fate = func(p *PDU) []time.Duration {
		if p.Type != TypeData || p.Sequence != sequence {
			return []time.Duration{0}
		} else if by < 0 {
			return nil
		}
		return []time.Duration{by}
	}
}

func TestFigure5_1_CorruptedRealTimeData(t *testing.T) {
	s := standard()
	s.delay(2, -1)
	s.dataAt(5100*ms, 5200*ms, 5300*ms)
	s.expect(t, 9*sec, `
		00.0 client --> server subscribe #0
		00.0 client <-- server accept #0
		05.1 client <-- server real-time-data #1
		05.1 client: delivers #1, 0 lost
		05.2 client <-- server real-time-data #2 LOST
		05.3 client <-- server real-time-data #3
		05.3 client: delivers #3, 1 lost`)
}

func TestFigure5_2_RealTimeDataOutOfSequence(t *testing.T) {
	s := standard()
	s.delay(1, 150*ms)
	s.dataAt(5100*ms, 5200*ms, 5300*ms)
	s.missionEndsAt(6 * sec)
	s.expect(t, time.Minute, `
		00.0 client --> server subscribe #0
		00.0 client <-- server accept #0
		05.1 client <-- server real-time-data #1 DELAYED
		05.2 client <-- server real-time-data #2
		05.2 client: delivers #2, 1 lost
		05.3 client <-- server real-time-data #3
		05.3 client: delivers #3, 0 lost
		06.0 client <-- server server-terminate #4
		06.0 client --> server client-statistics #1
		06.0 client: terminated by the server; sent 2, received 4, lost 1, discarded 1; peer sent 5, received 1
		06.0 server: terminated by the server; sent 5, received 2, lost 0; peer sent 2, received 4`)
}

func TestFigure5_3_KeepAliveWhenDataIsNotAvailable(t *testing.T) {
	s := standard()
	s.noData = NoDataNotStarted
	s.dataAt(12*sec, 23*sec)
	s.at(13*sec, func() { s.noData = NoDataPaused })
	s.expect(t, 25*sec, `
		00.0 client --> server subscribe #0
		00.0 client <-- server accept #0
		06.0 client <-- server keep-alive #1 (mission not yet started)
		11.0 client <-- server keep-alive #2 (mission not yet started)
		12.0 client <-- server real-time-data #3
		12.0 client: delivers #3, 0 lost
		17.0 client <-- server keep-alive #4 (data temporarily not available)
		22.0 client <-- server keep-alive #5 (data temporarily not available)
		23.0 client <-- server real-time-data #6
		23.0 client: delivers #6, 0 lost`)
}

func TestFigure6_1_CorruptedServerTerminate(t *testing.T) {
	s := standard()
	s.lose(1, TypeServerTerminate)
	s.missionEndsAt(5500 * ms)
	s.expect(t, time.Minute, `
		00.0 client --> server subscribe #0
		00.0 client <-- server accept #0
		05.5 client <-- server server-terminate #1 LOST
		06.5 client <-- server server-terminate #2
		06.5 client --> server client-statistics #1
		06.5 client: terminated by the server; sent 2, received 2, lost 1; peer sent 3, received 1
		06.5 server: terminated by the server; sent 3, received 2, lost 0; peer sent 2, received 2`)
}

func TestFigure6_2_CorruptedClientStatistics(t *testing.T) {
	s := standard()
	s.lose(1, TypeClientStatistics)
	s.missionEndsAt(5500 * ms)
	s.expect(t, time.Minute, `
		00.0 client --> server subscribe #0
		00.0 client <-- server accept #0
		05.5 client <-- server server-terminate #1
		05.5 client --> server client-statistics #1 LOST
		05.5 client: terminated by the server; sent 2, received 2, lost 0; peer sent 2, received 1
		06.5 client <-- server server-terminate #2
		06.5 client --> server client-statistics #2
		06.5 server: terminated by the server; sent 3, received 2, lost 1; peer sent 3, received 3`)
}

func TestFigure6_3_ServerTerminateAfterRetriesExhausted(t *testing.T) {
	s := newSim(ServerConfig{}, ClientConfig{Subscription: checkout, MaxSilences: 2})
	s.lose(99, TypeServerTerminate, TypeClientTerminate)
	s.dataAt(5500 * ms)
	s.missionEndsAt(6 * sec)
	s.expect(t, time.Minute, `
		00.0 client --> server subscribe #0
		00.0 client <-- server accept #0
		05.5 client <-- server real-time-data #1
		05.5 client: delivers #1, 0 lost
		06.0 client <-- server server-terminate #2 LOST
		07.0 client <-- server server-terminate #3 LOST
		08.0 client <-- server server-terminate #4 LOST
		09.0 client <-- server server-terminate #5 LOST
		10.0 client <-- server server-terminate #6 LOST
		11.0 server: terminated by the server; sent 7, received 1, lost 0; no statistics from the peer
		13.0 client: nothing for 7.5s
		20.5 client: nothing for 15s
		20.5 client --> server client-terminate #1 LOST
		21.5 client --> server client-terminate #2 LOST
		22.5 client --> server client-terminate #3 LOST
		23.5 client --> server client-terminate #4 LOST
		24.5 client --> server client-terminate #5 LOST
		25.5 client: peer silent; sent 6, received 2, lost 0; no statistics from the peer`)
}

func TestFigure6_4_CorruptedClientTerminate(t *testing.T) {
	s := standard()
	s.lose(1, TypeClientTerminate, TypeServerStatistics) // the second loss is section 6.2's "obvious case"
	s.dataAt(5100*ms, 6*sec)
	s.userStopsAt(5500 * ms)
	s.expect(t, time.Minute, `
		00.0 client --> server subscribe #0
		00.0 client <-- server accept #0
		05.1 client <-- server real-time-data #1
		05.1 client: delivers #1, 0 lost
		05.5 client --> server client-terminate #1 LOST
		06.0 client <-- server real-time-data #2
		06.0 client: delivers #2, 0 lost
		06.5 client --> server client-terminate #2
		06.5 client <-- server server-statistics #3 LOST
		06.5 server: terminated by the client; sent 4, received 2, lost 1; peer sent 3, received 3
		07.5 client --> server client-terminate #3
		07.5 client <-- server server-statistics #4
		07.5 client: terminated by the client; sent 4, received 4, lost 1; peer sent 5, received 3`)
}
