package gadget

import (
	"errors"
	"os"
	"testing"
)

func TestOnlyARealControllerIsChosenUnasked(t *testing.T) {
	s := System{t.TempDir()}
	os.MkdirAll(s.path("class/udc/dummy_udc.0"), 0o700)
	if _, err := s.Controller(""); !errors.Is(err, ErrNoController) {
		t.Errorf("got %v", err)
	}
	os.MkdirAll(s.path("class/udc/musb-hdrc.2.auto"), 0o700)
	for name, want := range map[string]string{"": "musb-hdrc.2.auto", "dummy_udc.0": "dummy_udc.0", "other": ""} {
		if got, _ := s.Controller(name); got != want {
			t.Errorf("%q gave %q", name, got)
		}
	}
}

func TestAPluggedGadgetIsLeftAlone(t *testing.T) {
	s := System{t.TempDir()}
	plug := func(serial, want string) {
		t.Helper()
		if _, err := s.Plug("udc", serial); err != nil || s.read("strings/0x409/serialnumber") != want || s.read("UDC") != "udc" {
			t.Fatalf("serial %q on %q: %v", s.read("strings/0x409/serialnumber"), s.read("UDC"), err)
		}
	}
	plug("one", "one")
	plug("two", "one")
	if err := s.Unplug(); err != nil || s.read("UDC") != "" {
		t.Fatal(err)
	}
	plug("two", "two")
}

func TestSerialNumbers(t *testing.T) {
	if a, b := SerialNumber([]byte("a")), SerialNumber([]byte("b")); a == b || len(a) != 12 || a != SerialNumber([]byte("a")) {
		t.Errorf("got %s and %s", a, b)
	}
}
