package main

import (
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// The recipe in the docs must pool the rows of a point, and nothing else.
func TestPandasRecipeKeepsPointsApart(t *testing.T) {
	pythons := []string{"python3", "/usr/bin/python3"}
	i := slices.IndexFunc(pythons, func(python string) bool { return exec.Command(python, "-c", "import pandas").Run() == nil })
	if i < 0 {
		t.Skip("this needs Python with pandas")
	}
	dir := t.TempDir()
	inFolder(t, dir, "ebit", strings.Fields("sweep --protocol dejmps --state 1.1:I=0.9,X=0.1 --state 1.10:I=0.9,X=0.1 "+
		"--gate-noise 0.01,0.01/0 --t2 1s,none --round-time 1ms --trials 6 --out r.csv")...)
	recipe := regexp.MustCompile("(?s)```python\n(.*?)```").FindSubmatch(resultsIn(t, checkout, "docs/reference/studies.md"))[1]
	if got := inFolder(t, dir, pythons[i], "-c", string(recipe)+"print(len(rows), len(sums), set(sums.trials))"); strings.TrimSpace(got) != "16 8 {6}" {
		t.Errorf("rows, points and their trials: %s", got)
	}
}
