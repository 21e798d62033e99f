//go:build !playground

package code

import "example.com/ebit/protocols/internal/block/codefile"

func loadFile(path string) (codefile.Code, error) { return codefile.Load(path) }
