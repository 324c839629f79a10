package image

import (
	"slices"
	"strings"
	"testing"
)

const root = "../../.."

// The board tests give these formats to the real U-Boot and kernel.

func TestEveryBoardHasAScriptThatItsLoaderCanRead(t *testing.T) {
	const longestLine = 512 // the smallest CONFIG_SYS_CBSIZE
	if got := Boards(root); !slices.Contains(got, "nanopi-neo") {
		t.Fatalf("boards: %v", got)
	}
	for _, name := range Boards(root) {
		b, err := LoadBoard(root, name)
		if err != nil || !slices.Contains(b.Modules, "cdc_eem") || len(b.Loader.environment()) != b.Loader.EnvSize {
			t.Fatalf("%+v, %v", b, err)
		}
		script, err := bootScript(root+"/boards/boot.cmd", b)
		if err != nil {
			t.Fatal(err)
		}
		for line := range strings.Lines(string(script[72:])) {
			if len(line) >= longestLine || strings.Contains(line, "setexpr") {
				t.Errorf("%s: %s", name, line)
			}
		}
	}
	if _, err := LoadBoard(root, ""); err == nil || !strings.Contains(err.Error(), "beaglebone-black, nanopi-neo") {
		t.Error(err)
	}
}

func TestModulesComeOnceAndAfterWhatTheyNeed(t *testing.T) {
	needs := map[string][]string{"rndis.ko": {"cdc-ether", "usbnet"}, "cdc_ether.ko": {"usbnet"}, "usbnet.ko": {"builtin"}}
	tree := moduleTree{
		map[string]string{"rndis": "rndis.ko", "cdc_ether": "cdc_ether.ko", "usbnet": "usbnet.ko", "builtin": ""},
		func(path string) ([]string, error) { return needs[path], nil },
	}
	got, err := tree.resolve(nil, []string{"rndis", "usbnet"})
	if want := []string{"usbnet.ko", "cdc_ether.ko", "rndis.ko"}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v, %v", got, err)
	}
	if _, err := tree.resolve(nil, []string{"typo"}); err == nil {
		t.Error("a missing module passed")
	}
}

func TestAKernelTooLargeForTheLoaderIsRefused(t *testing.T) {
	if _, err := (Loader{}).systemImage(make([]byte, maxKernel), nil, nil); err == nil {
		t.Error("no error")
	}
}
