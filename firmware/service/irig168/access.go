package irig168

import (
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/fieldgate/fieldgate/stack/irig168"
)

// everyMission in a user's list stands for all that the user's clearance allows.
const everyMission = "*"

type user struct {
	secret    credential
	clearance irig168.Classification
	missions  []string
}

// A refusal is why a Subscribe is rejected. The client learns the reason and the hint;
// the cause, which tells a wrong secret from a missing right, stays on this node.
type refusal struct {
	reason irig168.RejectReason
	hint   string
	cause  string // the counter's name
	advice string
}

var (
	unknownUser = refusal{irig168.RejectUserUnknown, "", "reject_unknown_user", "Correct the client's user ID, or add an [[irig168.user]] for it."}
	wrongSecret = refusal{irig168.RejectNotAuthorized, "", "reject_wrong_secret", "The client's secret is not this user's: set the same one on both sides."}
	notListed   = refusal{irig168.RejectNotAuthorized, "", "reject_mission_not_allowed", "Add the mission to the user's missions, if they should have it."}
	notCleared  = refusal{irig168.RejectNotAuthorized, "", "reject_clearance", "The mission's classification is above the user's clearance."}
	noMission   = refusal{irig168.RejectMission, "", "reject_unknown_mission", "Correct the client's mission ID; letter case counts."}
	missionOver = refusal{irig168.RejectMission, "the mission is complete", "reject_mission_complete", `Open it again with "fieldctl irig168 mission ID running".`}
	needsTrack  = refusal{irig168.RejectMission, "the mission has many tracks: pick one with TrackID", "reject_track_needed", "Have the client name a track."}
	noTrack     = refusal{irig168.RejectMission, "the mission has no such track", "reject_unknown_track", "Correct the client's track ID, or leave it out."}
	noType      = refusal{irig168.RejectDataType, "", "reject_data_type", `Have the client ask for the type that "fieldctl irig168 status" shows.`}
	noFormat    = refusal{irig168.RejectFormat, "", "reject_format", "Have the client ask for a format that the mission has."}
	byProtocol  = refusal{irig168.RejectUnknown, "", "reject_other", "Have the client try again later, or check its Subscribe with \"fieldctl decode --as irig168\"."}
)

// admit returns the mission that r asks for, and why it may not have it, if so.
// Nothing about the missions is revealed before the user has proved who they are.
func (s *Service) admit(r *irig168.Request) (*Mission, *refusal) {
	u := s.users[string(r.User)]
	if u == nil {
		return nil, &unknownUser
	}
	if !u.secret.matches(r.Authentication) {
		return nil, &wrongSecret
	}
	var m *Mission
	for _, candidate := range s.missions {
		if candidate.id == string(r.Mission) && (m == nil || candidate.dataType == r.DataType) {
			m = candidate
		}
	}
	switch {
	case m == nil:
		return nil, &noMission
	case !slices.Contains(u.missions, m.id) && !slices.Contains(u.missions, everyMission):
		return nil, &notListed
	case m.classification > u.clearance:
		return nil, &notCleared
	case m.dataType != r.DataType:
		return m, &noType
	case !slices.Contains(m.formats, r.Format):
		return m, &noFormat
	case m.state == MissionComplete:
		return nil, &missionOver
	}
	return m, m.admitTrack(r.Track)
}

// admitTrack lets a subscriber wait for a pushed track that has not appeared yet.
func (m *Mission) admitTrack(track []byte) *refusal {
	switch {
	case len(track) == 0 && m.manyTracks:
		return &needsTrack
	case len(track) == 0, m.manyTracks && m.source == sourcePush:
		return nil
	}
	for _, id := range m.tracks {
		if id == string(track) {
			return nil
		}
	}
	return &noTrack
}

// A rejectLog keeps the latest reject, in buffers that it reuses.
type rejectLog struct {
	total         uint64
	at            time.Time
	from          netip.AddrPort
	user, mission []byte
	why           *refusal
	detail        string
}

func (l *rejectLog) add(r *irig168.Request, why *refusal, detail string) {
	l.total++
	l.at, l.from, l.why, l.detail = time.Now(), r.From, why, detail
	l.user, l.mission = append(l.user[:0], r.User...), append(l.mission[:0], r.Mission...)
}

// Error describes the latest reject. Being an error, it is put in words only when it is logged.
func (l *rejectLog) Error() string {
	text := fmt.Sprintf("user %.60q asked for %.60q: %s", l.user, l.mission, l.why.reason)
	if l.detail != "" {
		text += ": " + l.detail
	}
	return text
}
