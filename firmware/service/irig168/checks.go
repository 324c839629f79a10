package irig168

import (
	"fmt"
	"strings"
	"time"

	"github.com/fieldgate/fieldgate/firmware/diag"
)

// recent is how long a passing fault goes on being reported.
const recent = 10 * time.Minute

// Checks examines the server, if there is one, and the standing clients.
func (s *Service) Checks() []diag.Check {
	st := s.status()
	var checks []diag.Check
	if s.listen.IsValid() {
		checks = append(checks, s.checkServer(&st), s.checkRejects(), checkSources(&st), s.checkDelivery(&st))
	}
	if len(st.Clients) > 0 {
		checks = append(checks, checkClients(&st))
	}
	return checks
}

func check(name string, verdict diag.Verdict, advice, format string, args ...any) diag.Check {
	return diag.Check{Name: "irig168." + name, Verdict: verdict, Detail: fmt.Sprintf(format, args...), Advice: advice}
}

func (s *Service) checkServer(st *Status) diag.Check {
	switch {
	case st.Listen == "":
		return check("server", diag.Fail, "See that irig168.listen is an address of this node, and that nothing else uses the port.",
			"not listening on %s", s.listen)
	case len(s.users) == 0:
		return check("server", diag.Warn, "Add an [[irig168.user]].", "listening on %s, but with no users nobody can be served", st.Listen)
	}
	return check("server", diag.Pass, "", "listening on %s; sessions: %d", st.Listen, len(st.Sessions))
}

func (s *Service) checkRejects() diag.Check {
	s.mu.Lock()
	defer s.mu.Unlock()
	r := &s.rejects
	if r.total == 0 || time.Since(r.at) > recent {
		return check("rejects", diag.Pass, "", "no subscription rejected in the last %.0f minutes", recent.Minutes())
	}
	return check("rejects", diag.Warn, r.why.advice, "%d rejected, the last %v ago from %s: %v",
		r.total, time.Since(r.at).Round(time.Second), r.from, r)
}

func checkSources(st *Status) diag.Check {
	for _, m := range st.Missions {
		if m.Fault != "" {
			return check("sources", diag.Fail, "Correct the mission's listen and interface keys, or free its port.",
				"mission %q cannot open its source: %s", m.ID, m.Fault)
		}
		if m.State == MissionFaulty {
			return check("sources", diag.Fail, `Repair the source, then run "fieldctl irig168 mission ID running".`,
				"mission %q was marked faulty", m.ID)
		}
	}
	return check("sources", diag.Pass, "", "sources: %d, none faulty", len(st.Missions))
}

func (s *Service) checkDelivery(st *Status) diag.Check {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, x := range st.Sessions {
		if x.Unsent > 0 && s.server != nil && time.Since(s.server.unsentAt) < recent {
			return check("delivery", diag.Warn, "The link to that client is down, or slower than the data: lower the rate, or use a low-resolution format.",
				"%d PDUs for user %q at %s could not be sent", x.Unsent, x.User, x.Client)
		}
	}
	return check("delivery", diag.Pass, "", "every session's link takes its data")
}

func checkClients(st *Status) diag.Check {
	var faults []string
	for _, c := range st.Clients {
		if c.Error != "" {
			faults = append(faults, fmt.Sprintf("%q to %s: %s", c.Name, c.Server, c.Error))
		} else if c.State == clientSilent {
			faults = append(faults, fmt.Sprintf("%q to %s: nothing heard for longer than T4", c.Name, c.Server))
		}
	}
	if len(faults) > 0 {
		return check("clients", diag.Fail, "After a reject, agree user, secret, mission, type and format with the other range. Otherwise check the route and that its server runs.",
			"%s", strings.Join(faults, "; "))
	}
	return check("clients", diag.Pass, "", "standing clients: %d, none failing", len(st.Clients))
}
