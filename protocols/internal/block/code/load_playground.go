//go:build playground

package code

import (
	"errors"

	"example.com/ebit/protocols/internal/block/codefile"
)

// A page has no files, and is a twentieth smaller without their reader.
func loadFile(string) (codefile.Code, error) {
	return codefile.Code{}, errors.New("a page cannot read a file")
}
