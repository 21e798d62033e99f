package main

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const checkout = "../.."

// A page is the README or a page of the manual, as far as the tests read Markdown.
type page struct {
	path   string // from the top of the checkout
	prose  string // all but the blocks
	blocks []codeBlock
}

// A codeBlock is text between fences, or a paragraph that is indented by four spaces.
type codeBlock struct {
	fence string // the language after the opening fence, or "indented"
	text  string
}

func manual(t *testing.T) []page {
	t.Helper()
	paths, _ := filepath.Glob(checkout + "/docs/*.md")
	parts, _ := filepath.Glob(checkout + "/docs/*/*.md")
	var pages []page
	for _, path := range slices.Concat(paths, parts, []string{checkout + "/README.md"}) {
		pages = append(pages, readPage(strings.TrimPrefix(filepath.ToSlash(path), checkout+"/"), string(resultsIn(t, "", path))))
	}
	return pages
}

var blockPattern = regexp.MustCompile("(?m)^```(\\w*)\n((?s:.*?))^```$|^\n((?:(?: {4}.*)?\n)* {4}.*\n)")

func readPage(path, text string) page {
	text = strings.ReplaceAll(text, "\r\n", "\n")
	p := page{path: path, prose: blockPattern.ReplaceAllString(text, "\n")}
	for _, m := range blockPattern.FindAllStringSubmatch(text, -1) {
		if m[3] == "" {
			p.blocks = append(p.blocks, codeBlock{m[1], m[2]})
		} else {
			p.blocks = append(p.blocks, codeBlock{"indented", regexp.MustCompile(`(?m)^ {4}`).ReplaceAllString(strings.TrimLeft(m[3], "\n"), "")})
		}
	}
	return p
}
