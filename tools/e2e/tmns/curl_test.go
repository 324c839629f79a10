package tmns_test

import (
	"fmt"
	"os/exec"
	"strings"
	"testing"
)

// curl's command line offers only OPTIONS.
func TestCurlIsAnswered(t *testing.T) {
	if version, _ := exec.Command("curl", "--version").Output(); !strings.Contains(string(version), " rtsp ") {
		t.Skip("needs a curl that speaks RTSP")
	}
	out, err := exec.Command("curl", "--silent", "--include", "--noproxy", "*", flight(t).uri("&1/")).CombinedOutput()
	contains(t, fmt.Sprint(string(out), err), "RTSP/1.0 200 OK", "Public: OPTIONS, SETUP, TEARDOWN, PLAY, PAUSE", "<nil>")
}
