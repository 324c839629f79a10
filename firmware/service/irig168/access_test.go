package irig168

import (
	"strings"
	"testing"

	"github.com/fieldgate/fieldgate/firmware/diag"
	"github.com/fieldgate/fieldgate/stack/irig168"
)

func TestEachRejectReasonIsGivenWhenItApplies(t *testing.T) {
	hash, err := HashSecret(secret)
	must(t, err)
	r := start(t, quick+
		mission("OPEN", "source = 'push'")+mission("OPEN", "source = 'push'; type = 'voice'; format = 7")+
		mission("OTHER", "source = 'push'")+mission("HIGH", "source = 'push'; classification = 'SECRET'")+
		mission("MANY", "source = 'push'; many_tracks = true")+mission("OVER", "source = 'push'")+`
[[irig168.user]]
id = "b"
secret_hash = "`+hash+`"
missions = ["OPEN", "HIGH", "MANY", "OVER"]
clearance = "confidential"`)
	must(t, r.mission("OVER").SetState(MissionComplete))
	if c := r.check("rejects"); c.Verdict != diag.Pass {
		t.Errorf("before any reject: %+v", c)
	}
	type cfg = irig168.ClientConfig
	for _, c := range []struct {
		change func(*cfg)
		reason irig168.RejectReason
		cause  string
	}{
		{func(c *cfg) { c.User = "c" }, irig168.RejectUserUnknown, "unknown_user"},
		{func(c *cfg) { c.Authentication += "x" }, irig168.RejectNotAuthorized, "wrong_secret"},
		{func(c *cfg) { c.Authentication = hash }, irig168.RejectNotAuthorized, "wrong_secret"},
		{func(c *cfg) { c.Authentication, c.Mission = "", "NONE" }, irig168.RejectNotAuthorized, "wrong_secret"},
		{func(c *cfg) { c.Mission = "OTHER" }, irig168.RejectNotAuthorized, "mission_not_allowed"},
		{func(c *cfg) { c.Mission = "HIGH" }, irig168.RejectNotAuthorized, "clearance"},
		{func(c *cfg) { c.Mission = "NONE" }, irig168.RejectMission, "unknown_mission"},
		{func(c *cfg) { c.Mission = "OVER" }, irig168.RejectMission, "mission_complete"},
		{func(c *cfg) { c.Mission = "MANY" }, irig168.RejectMission, "track_needed"},
		{func(c *cfg) { c.Track = "red" }, irig168.RejectMission, "unknown_track"},
		{func(c *cfg) { c.DataType = irig168.DataRAJPO }, irig168.RejectDataType, "data_type"},
		{func(c *cfg) { c.Format = 5 }, irig168.RejectFormat, "format"},
		{func(c *cfg) { c.DataType = irig168.DataVoice }, irig168.RejectFormat, "format"},
		{func(c *cfg) { c.Track = strings.Repeat("t", 256) }, irig168.RejectUnknown, "other"},
	} {
		request := ask("OPEN", irig168.DataTSPI)
		c.change(&request)
		got := r.subscribe(request).next(irig168.EventEnded).Result
		if last := r.status().LastReject; got.Ending != irig168.EndedRejected || got.Reject != c.reason || last.Cause != "reject_"+c.cause {
			t.Errorf("%s: client has %+v, server %+v", c.cause, got, last)
		}
		if check := r.check("rejects"); check.Verdict != diag.Warn || !strings.Contains(check.Detail, c.reason.String()) || check.Advice == "" {
			t.Errorf("%s: %+v", c.cause, check)
		}
	}
	p := r.subscribe(ask("OPEN", irig168.DataTSPI))
	p.next(irig168.EventAccepted)
	p.leave()
	r.stop()
	if shown := r.log.String() + string(r.Status()); strings.Contains(shown, secret) || strings.Contains(shown, hash[10:30]) || !strings.Contains(shown, "session ended") {
		t.Errorf("log and status:\n%s", shown)
	}
	if log := r.log.String(); !strings.Contains(log, `user \"b\" asked for \"HIGH\": user not authorized`) {
		t.Errorf("the log does not say who was refused what:\n%s", log)
	}
}

func TestNobodyIsServedUnlessConfigured(t *testing.T) {
	r := start(t, quick+mission("CHECKOUT", "source = 'test-pattern'"))
	request := ask("CHECKOUT", irig168.DataTestPattern)
	request.User, request.Authentication = "", ""
	if got := r.subscribe(request).next(irig168.EventEnded).Result; got.Reject != irig168.RejectUserUnknown {
		t.Errorf("%+v", got)
	}
	if c := r.check("server"); c.Verdict != diag.Warn {
		t.Errorf("%+v", c)
	}
	if r.stop(); r.check("server").Verdict != diag.Fail {
		t.Error("a stopped server passes")
	}
}
