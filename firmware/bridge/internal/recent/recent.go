// Package recent remembers what has lately crossed a bridge, in bounded memory.
package recent

import "sync"

// A Map holds at least the last Size keys added, and at most twice as many.
// It is safe for concurrent use.
type Map[K comparable, V any] struct {
	Size int

	mu         sync.Mutex
	young, old map[K]V
}

// Get returns the value of key.
func (m *Map[K, V]) Get(key K) (V, bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.get(key)
}

// Has reports whether key is held.
func (m *Map[K, V]) Has(key K) bool {
	_, ok := m.Get(key)
	return ok
}

func (m *Map[K, V]) get(key K) (V, bool) {
	value, ok := m.young[key]
	if !ok {
		value, ok = m.old[key]
	}
	return value, ok
}

// Add stores a key unless it is held, and reports whether it did.
func (m *Map[K, V]) Add(key K, value V) bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	if _, held := m.get(key); held {
		return false
	}
	m.put(key, value)
	return true
}

// Put stores a key, or renews it with another value.
func (m *Map[K, V]) Put(key K, value V) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.put(key, value)
}

func (m *Map[K, V]) put(key K, value V) {
	if len(m.young) >= m.Size {
		m.young, m.old = m.old, m.young
		clear(m.young)
	}
	if m.young == nil {
		m.young = map[K]V{}
	}
	m.young[key] = value
}
