package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// TestTutorial runs the commands of docs/tutorial.md, on smaller ensembles unless
// EBIT_LONG is set.
func TestTutorial(t *testing.T) {
	needShell(t)
	dir, page := t.TempDir(), string(resultsIn(t, "../../docs", "tutorial.md"))
	if os.Getenv("EBIT_LONG") == "" {
		page = strings.NewReplacer("2^16", "2^10", "2^14", "2^10", "0.001", "0.03").Replace(page)
	}
	for _, block := range regexp.MustCompile("(?s)```(csv|sh)\n(.*?)```").FindAllStringSubmatch(page, -1) {
		if block[1] == "sh" {
			inFolder(t, dir, "sh", "-ec", block[2])
		} else if err := os.WriteFile(filepath.Join(dir, "measured.csv"), []byte(block[2]), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	for name, word := range map[string]string{"campus.svg": "campus", "links.pdf": "%PDF", "report.html": "city", "summary.csv": "bench,breeding"} {
		if !strings.Contains(string(resultsIn(t, dir, name)), word) {
			t.Errorf("%s lacks %q", name, word)
		}
	}
}
