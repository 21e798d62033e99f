package main

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// anchors returns the names that GitHub gives the headings.
func (p page) anchors() (names []string) {
	for _, m := range regexp.MustCompile(`(?m)^#+ (.*)`).FindAllStringSubmatch(p.prose, -1) {
		words := regexp.MustCompile(`[^\pL\pN _-]`).ReplaceAllString(strings.ToLower(m[1]), "")
		names = append(names, strings.ReplaceAll(words, " ", "-"))
	}
	return names
}

// TestDocsLinks follows each link between the pages, and each mention of a page in the code.
func TestDocsLinks(t *testing.T) {
	pages, anchors := manual(t), map[string][]string{}
	for _, p := range pages {
		anchors[p.path] = p.anchors()
		if sorted := slices.Sorted(slices.Values(anchors[p.path])); len(slices.Compact(sorted)) < len(anchors[p.path]) {
			t.Errorf("%s has two headings of one name, so a link may reach the wrong one", p.path)
		}
	}
	follow := func(from, link string) {
		path, anchor, _ := strings.Cut(link, "#")
		if _, err := os.Stat(filepath.Join(checkout, path)); err != nil || anchor != "" && !slices.Contains(anchors[path], anchor) {
			t.Errorf("%s points to %s, which does not exist", from, link)
		}
	}
	for _, path := range []string{"docs/tutorial.ipynb", "docs/own-protocol.ipynb"} {
		pages = append(pages, page{path: path, prose: string(resultsIn(t, checkout, path))})
	}
	for _, p := range pages {
		for _, m := range regexp.MustCompile(`\]\(([^\s):#]*)(#[^\s)]*)?\)`).FindAllStringSubmatch(p.prose, -1) {
			target := p.path
			if m[1] != "" {
				target = filepath.ToSlash(filepath.Join(filepath.Dir(p.path), m[1]))
			}
			follow(p.path, target+m[2])
		}
	}
	mention := regexp.MustCompile(`\bdocs/[\w/-]+\.md(#[\w-]+)?`)
	for _, folder := range []string{".ci", "bench", "cmd", "docs", "protocols", "sim", "tableau"} {
		err := filepath.WalkDir(filepath.Join(checkout, folder), func(path string, entry os.DirEntry, err error) error {
			if err != nil || entry.Name() == "node_modules" {
				return filepath.SkipDir
			}
			// Files that a release stored stay as they were.
			if entry.Type().IsRegular() && entry.Name() != "released.txtar" && slices.Contains([]string{"", ".go", ".py", ".js", ".html", ".json", ".txtar"}, filepath.Ext(path)) {
				for _, link := range mention.FindAllString(string(resultsIn(t, "", path)), -1) {
					follow(path, link)
				}
			}
			return nil
		})
		if err != nil {
			t.Error(err)
		}
	}
}

// TestDocsListAll holds the lists of pages, make targets and packages to what there is.
func TestDocsListAll(t *testing.T) {
	expect := func(path, text string) {
		if !strings.Contains(string(resultsIn(t, checkout, path)), text) {
			t.Errorf("%s lacks %s", path, text)
		}
	}
	for _, p := range manual(t) {
		if p.path != "README.md" {
			expect("README.md", "("+p.path+")")
		}
	}
	for _, m := range regexp.MustCompile(`(?m)^([a-z-]+):`).FindAllStringSubmatch(string(resultsIn(t, checkout, "Makefile")), -1) {
		expect("docs/methods/development.md", "`make "+m[1]+"`")
	}
	for _, top := range []string{"cmd", "protocols", "sim", "tableau"} {
		entries, _ := os.ReadDir(filepath.Join(checkout, top))
		for _, entry := range entries {
			if entry.IsDir() && entry.Name() != "testdata" && entry.Name() != "internal" {
				expect("docs/methods/development.md", "`"+top+"/"+entry.Name()+"`")
			}
		}
	}
	expect("docs/guide.md", string(resultsIn(t, checkout, "docs/rho.txt")))
}
