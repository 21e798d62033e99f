package code

import (
	"example.com/ebit/protocols/internal/block/catalog"
	"example.com/ebit/protocols/internal/option"
)

var file = option.File[namedCode]{Holds: "code", Load: loadFile}

func fileOption() option.Option {
	o := file.Option()
	o.Instead, o.Values = "checks", o.Values+", or the paths of Hx and Hz with a comma between"
	return o
}

// named returns the code that the options name. That of a file has a note on how it was read.
func named(v option.Values) (c namedCode, err error) {
	if v["file"] != "" {
		c, _, err = file.Open(v)
	} else {
		c.Checks, _, err = catalog.Read(v["checks"])
	}
	return c, err
}
