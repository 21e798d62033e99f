package lab

import "example.com/ebit/protocols"

// A memory knows which registers wait while a round of messages passes. Without
// memory noise it is off, and keeps no books.
type memory struct {
	on bool
	// held has the registers in the order of their making, some of them gone.
	held []protocols.Register
	// Our labs number their registers from 0, and those have their states in a
	// slice. Any other name goes in the map.
	states []holding
	others map[protocols.Register]holding
	// due is set from a round until its faults are drawn.
	due     bool
	waiting []protocols.Register
}

type holding uint8

const (
	gone holding = iota
	waits
	parked
)

func (m *memory) clear(on bool) {
	m.on, m.due, m.held, m.states, m.others = on, false, m.held[:0], m.states[:0], nil
}

func (m *memory) state(r protocols.Register) holding {
	if uint(r) < uint(len(m.states)) {
		return m.states[r]
	}
	return m.others[r]
}

func (m *memory) set(r protocols.Register, state holding) {
	switch {
	case !m.on:
	case uint(r) < uint(len(m.states)):
		m.states[r] = state
	case int(r) == len(m.states):
		m.states = append(m.states, state)
	case m.others == nil:
		m.others = map[protocols.Register]holding{r: state}
	default:
		m.others[r] = state
	}
}

func (m *memory) hold(r protocols.Register) protocols.Register {
	if m.on {
		m.held = append(m.held, r)
		m.set(r, waits)
	}
	return r
}

func (m *memory) drop(r protocols.Register) { m.set(r, gone) }

func (m *memory) park(r protocols.Register) {
	if m.state(r) == waits {
		m.set(r, parked)
	}
}

// parkAll parks the registers that wait, and returns them.
func (m *memory) parkAll() (registers []protocols.Register) {
	for _, r := range m.held {
		if m.state(r) == waits {
			m.set(r, parked)
			registers = append(registers, r)
		}
	}
	return registers
}

func (m *memory) parked(r protocols.Register) bool { return m.on && m.state(r) == parked }

func (m *memory) unpark() {
	for _, r := range m.held {
		if m.parked(r) {
			m.set(r, waits)
		}
	}
}

func (m *memory) round() { m.due = m.on }

// pass returns the registers that wait for the round that is due, until the next call.
func (m *memory) pass() []protocols.Register {
	left := m.held[:0]
	m.waiting = m.waiting[:0]
	for _, r := range m.held {
		state := m.state(r)
		if state != gone {
			left = append(left, r)
		}
		if state == waits {
			m.waiting = append(m.waiting, r)
		}
	}
	m.held, m.due = left, false
	return m.waiting
}
