package config

import (
	"errors"
	"fmt"
	"math"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pelletier/go-toml/v2/unstable"
)

// Value returns key as parse reads it, or def if it is unset or bad. parse gets
// a number or a boolean as it was typed, so 528 and "528" read the same. Its
// error follows the key and the value, as in `is not a colour`.
func Value[T any](t *Table, key string, def T, parse func(string) (T, error)) T {
	if v := t.get(key); v != nil {
		if x, ok := scalar(t, key, v, parse); ok {
			return x
		}
	}
	t.noteDefault(key, def)
	return def
}

// noteDefault keeps def for File.Get. A zero is left out, since it mostly stands for "worked out later".
func (t *Table) noteDefault(key string, def any) {
	switch def.(type) {
	case string, bool, int, int64, float64, time.Duration, netip.AddrPort:
		if text := fmt.Sprint(def); !slices.Contains([]string{"", "0", "0s", netip.AddrPort{}.String()}, text) {
			if t.defaults == nil {
				t.defaults = map[string]string{}
			}
			t.defaults[key] = text
		}
	}
}

// List is Value for an array. A lone value is a list of one.
func List[T any](t *Table, key string, parse func(string) (T, error)) []T {
	v := t.get(key)
	if v == nil {
		return nil
	}
	items := v.items
	if v.kind != unstable.Array {
		items = []*value{v}
	}
	var list []T
	for _, item := range items {
		if x, ok := scalar(t, key, item, parse); ok {
			list = append(list, x)
		}
	}
	return list
}

func scalar[T any](t *Table, key string, v *value, parse func(string) (T, error)) (x T, ok bool) {
	if v.table != nil || v.isList() {
		t.Errorf(key, "must be a single value, not a list or a table")
		return x, false
	}
	x, err := parse(v.text)
	if err != nil && v.kind == unstable.String {
		t.Errorf(key, "%.80q %v", v.text, err)
	} else if err != nil {
		t.Errorf(key, "%.80s %v", v.text, err)
	}
	return x, err == nil
}

func verbatim(s string) (string, error) { return s, nil }

// String returns text.
func (t *Table) String(key, def string) string { return Value(t, key, def, verbatim) }

// Strings returns a list of texts.
func (t *Table) Strings(key string) []string { return List(t, key, verbatim) }

// Secret returns text that must never be shown. See File.Masked.
func (t *Table) Secret(key string) string {
	secret := t.String(key, "")
	if v := t.values[key]; v != nil {
		v.secret = true
	}
	if secret == Mask {
		t.Errorf(key, "is masked: write the secret itself")
	}
	return secret
}

// Choice returns one of choices, spelled as it is there. See Choose.
func (t *Table) Choice(key, def string, choices ...string) string {
	return Value(t, key, def, func(s string) (string, error) { return Choose(s, choices...) })
}

// Bool returns a switch: true or false, also written "on", "off", "yes" or "no".
func (t *Table) Bool(key string, def bool) bool {
	return Value(t, key, def, func(s string) (bool, error) {
		choice, err := Choose(s, "true", "false", "on", "off", "yes", "no")
		return choice == "true" || choice == "on" || choice == "yes", err
	})
}

// Int returns a whole number from lo to hi.
func Int[T ~int | ~int64 | ~uint8 | ~uint16 | ~uint32](t *Table, key string, def, lo, hi T) T {
	return T(t.integer(key, int64(def), int64(lo), int64(hi)))
}

func (t *Table) integer(key string, def, lo, hi int64) int64 {
	return Value(t, key, def, func(s string) (int64, error) {
		s, base := strings.ReplaceAll(strings.TrimSpace(s), "_", ""), 10
		if len(s) > 2 && s[0] == '0' && strings.Contains("xXob", s[1:2]) {
			base = 0
		}
		n, err := strconv.ParseInt(s, base, 64)
		if err != nil || n < lo || n > hi {
			return 0, fmt.Errorf("is not a whole number from %d to %d", lo, hi)
		}
		return n, nil
	})
}

// Float returns a finite number.
func (t *Table) Float(key string, def float64) float64 {
	return Value(t, key, def, func(s string) (float64, error) {
		x, err := strconv.ParseFloat(strings.ReplaceAll(strings.TrimSpace(s), "_", ""), 64)
		if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
			return 0, errors.New("is not a number: write it like 0.25 or 1e-3")
		}
		return x, nil
	})
}

// Duration returns a time from lo to hi. See ParseDuration.
func (t *Table) Duration(key string, def, lo, hi time.Duration) time.Duration {
	return Value(t, key, def, func(s string) (time.Duration, error) {
		d, err := ParseDuration(s)
		if err == nil && (d < lo || d > hi) {
			err = fmt.Errorf("is outside %v to %v", lo, hi)
		}
		return d, err
	})
}

// Size returns a number of bytes from lo to hi. See ParseSize.
func (t *Table) Size(key string, def, lo, hi int64) int64 {
	return Value(t, key, def, func(s string) (int64, error) {
		n, err := ParseSize(s)
		if err == nil && (n < lo || n > hi) {
			err = fmt.Errorf("is outside %d to %d bytes", lo, hi)
		}
		return n, err
	})
}

// AddrPort returns an IPv4 address and port. The port may be left out if def has one.
func (t *Table) AddrPort(key string, def netip.AddrPort) netip.AddrPort {
	return Value(t, key, def, func(s string) (netip.AddrPort, error) {
		if s = strings.TrimSpace(s); strings.HasPrefix(s, ":") {
			s = "0.0.0.0" + s
		} else if !strings.Contains(s, ":") && def.Port() != 0 {
			s += ":" + strconv.Itoa(int(def.Port()))
		}
		addr, err := netip.ParseAddrPort(s)
		if err != nil || !addr.Addr().Is4() {
			return addr, errors.New(`is not an IPv4 address and port: write it like "239.46.77.1:46770"`)
		}
		return addr, nil
	})
}
