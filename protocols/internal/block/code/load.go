//go:build !playground

package code

import "example.com/ebit/protocols/internal/block/codefile"

type namedCode = codefile.Code

func loadFile(path string) (namedCode, error) { return codefile.Load(path) }
