//go:build playground

package code

import (
	"errors"

	"example.com/ebit/protocols/internal/block/check"
)

// A page has no files, and is a twentieth smaller without their reader.

type namedCode struct {
	Checks []check.Check
	Note   string
}

func (c namedCode) String() string { return check.Spell(c.Checks) }

func loadFile(string) (namedCode, error) { return namedCode{}, errors.New("a page cannot read a file") }
