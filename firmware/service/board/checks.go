package board

import (
	"fmt"
	"strings"

	"github.com/fieldgate/fieldgate/firmware/boot"
	"github.com/fieldgate/fieldgate/firmware/diag"
)

// A partition is full with less than fullBytes free, and nearly so with less than a twentieth.
const fullBytes = 256 << 10

const (
	repairAdvice = "Nothing was erased. Run `e2fsck -f` on the card's fourth partition on a Linux computer, or flash a new card."
	crashAdvice  = "`fieldctl board crash` shows the gateway's last output."
)

func (s Status) checks() []diag.Check {
	return []diag.Check{s.checkStorage(), s.checkSpace(), s.checkConfig(), s.checkReset(), s.checkGateway(), s.checkBoot()}
}

func check(name string, verdict diag.Verdict, detail, advice string) diag.Check {
	return diag.Check{Name: "board." + name, Verdict: verdict, Detail: detail, Advice: advice}
}

func (s Status) checkStorage() diag.Check {
	switch {
	case s.DataError != "":
		return check("storage", diag.Fail, "the data partition is damaged, so the board runs on defaults and keeps nothing: "+s.DataError, repairAdvice)
	case s.Storage.ReadOnly:
		return check("storage", diag.Fail, "the data partition turned read-only after an error", repairAdvice)
	case s.Storage.Errors > 0:
		return check("storage", diag.Warn, fmt.Sprintf("the kernel has found %d errors in the data partition", s.Storage.Errors), repairAdvice)
	}
	return check("storage", diag.Pass, s.Data+" is mounted, with no errors", "")
}

func (s Status) checkSpace() diag.Check {
	const advice = "Delete recordings or lower their limit, or flash a larger card."
	detail := fmt.Sprintf("%d of %d KiB are free", s.Storage.FreeBytes>>10, s.Storage.SizeBytes>>10)
	switch {
	case s.Storage.FreeBytes < fullBytes:
		return check("space", diag.Fail, "the data partition is full: "+detail, advice)
	case s.Storage.FreeBytes < s.Storage.SizeBytes/20:
		return check("space", diag.Warn, "the data partition is nearly full: "+detail, advice)
	}
	return check("space", diag.Pass, detail, "")
}

func (s Status) checkConfig() diag.Check {
	if s.ConfigError != "" {
		return check("config", diag.Fail, "the board runs on defaults, because "+s.ConfigError, "Correct the config and restart the board.")
	}
	return check("config", diag.Pass, "running on "+s.Config, "")
}

func (s Status) checkReset() diag.Check {
	switch {
	case s.LastEnding == boot.WatchdogReset:
		return check("watchdog", diag.Warn, "the last boot ended in a watchdog reset", crashAdvice)
	case !s.Watchdog:
		return check("watchdog", diag.Warn, "no hardware watchdog is running, so a hung kernel would stay hung", "Check that the image is the one for this board.")
	}
	return check("watchdog", diag.Pass, "the watchdog is running, and did not end the last boot", "")
}

func (s Status) checkGateway() diag.Check {
	if s.Restarts > 0 {
		return check("gateway", diag.Warn, fmt.Sprintf("restarts of the gateway process in this boot: %d; the last: %s", s.Restarts, s.LastExit), crashAdvice)
	}
	return check("gateway", diag.Pass, "the gateway process has run since the boot", "")
}

func (s Status) checkBoot() diag.Check {
	if len(s.Problems) > 0 {
		return check("boot", diag.Warn, strings.Join(s.Problems, "; "), "Check that the image is the one for this board, and flash the card again.")
	}
	return check("boot", diag.Pass, fmt.Sprintf("boot %d of %s, from slot %s", s.Boots, s.Board, s.Slot), "")
}
