package cross

import (
	"os"
	"os/exec"
	"slices"

	"github.com/fieldgate/fieldgate/tools/internal/debian"
)

// StackTests returns a `go test` with more flags, for the stack of the checkout at root.
// It compiles as for the ARMv7 firmware, and runs the tests in QEMU.
func StackTests(root string, flags ...string) (*exec.Cmd, error) {
	emulator, err := debian.Tool("qemu-arm")
	if err != nil {
		return nil, err
	}
	cmd := exec.Command("go", slices.Concat([]string{"test", "-vet=off", "-timeout=45m", "-exec", emulator}, CompileFlags(), flags, []string{"./stack/..."})...)
	cmd.Dir, cmd.Env = root, append(os.Environ(), ARMv7.GoEnv()...)
	return cmd, nil
}
