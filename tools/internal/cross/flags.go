package cross

const module = "github.com/fieldgate/fieldgate/"

// hotPackages handle packets. Only they are compiled with inlining, on which their speed and their
// freedom from allocations rest. Everywhere else it would only take room.
var hotPackages = []string{
	"runtime/...", "internal/...", "sync/...", "math", "math/bits", "math/rand/...", "hash/...", "unicode/...", "container/...", "golang.org/x/sys/...",
	"bufio", "bytes", "cmp", "errors", "io", "iter", "maps", "slices", "strconv", "strings", "syscall", "time", "unique",
	"encoding/binary", "net/netip", "crypto/internal/fips140/sha256", "crypto/internal/fips140deps/...", "github.com/klauspost/compress/...",
	module + "drivers/udp",
	module + "stack/exi/...", module + "stack/internal/...", module + "stack/irig168", module + "stack/jdssiem",
	module + "stack/mib", module + "stack/nffi", module + "stack/tmns",
	module + "firmware/service", module + "firmware/service/irig168", module + "firmware/service/irig168/internal/...",
	module + "firmware/service/mib", module + "firmware/service/tmns/internal/ltc", module + "firmware/service/tmns/internal/store",
}

// CompileFlags returns the flags with which the go command compiles the firmware.
func CompileFlags() []string {
	// The name of a generic function spells out each field of its types, unless it may be hashed.
	const shortNames = "-d=maxshapelen=72"
	flags := []string{"-trimpath", "-gcflags=all=-l -d=noopendefer=1 " + shortNames}
	for _, pattern := range hotPackages {
		flags = append(flags, "-gcflags="+pattern+"="+shortNames)
	}
	return flags
}
