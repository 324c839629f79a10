package service

import "sync"

// A Value is a variable whose changes can be waited for. The zero value is ready.
type Value[T comparable] struct {
	mu      sync.Mutex
	value   T
	changed chan struct{}
}

// Get returns the value, and a channel that is closed at its next change.
func (v *Value[T]) Get() (T, <-chan struct{}) {
	v.mu.Lock()
	defer v.mu.Unlock()
	if v.changed == nil {
		v.changed = make(chan struct{})
	}
	return v.value, v.changed
}

// Set stores x, and wakes the waiters if that is a change.
func (v *Value[T]) Set(x T) {
	v.mu.Lock()
	defer v.mu.Unlock()
	if x == v.value {
		return
	}
	if v.changed != nil {
		close(v.changed)
	}
	v.value, v.changed = x, nil
}
