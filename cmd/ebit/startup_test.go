package main

import (
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// Every command pays for the set-up of every package. Put a table behind sync.OnceValue.
func TestStartIsLight(t *testing.T) {
	const mostAllocations, mostBytes, mostInAll = 500, 64 << 10, 2400
	listed, err := exec.CommandContext(t.Context(), "go", "list", "-deps", ".").Output()
	if err != nil {
		t.Fatal(err)
	}
	packages := strings.Fields(string(listed))
	for name, why := range map[string]string{
		"encoding/gob":              "registers its types at the start",
		"gonum.org/v1/plot/vg/draw": "sets up tables for LaTeX",
		"html/template":             "keeps the linker from dropping unused methods",
	} {
		if slices.Contains(packages, name) {
			t.Errorf("the program imports %s, which %s", name, why)
		}
	}

	// The test binary sets up the program's packages, among others.
	self := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^$")
	self.Env = append(os.Environ(), "GODEBUG=inittrace=1")
	trace, err := self.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, trace)
	}
	inAll := 0
	for _, line := range regexp.MustCompile(`init (\S+) @.* (\d+) bytes, (\d+) allocs`).FindAllStringSubmatch(string(trace), -1) {
		if name := line[1]; slices.Contains(packages, name) && !strings.HasSuffix(name, "/startup") { // its blocks are never touched
			bytes, _ := strconv.Atoi(line[2])
			allocations, _ := strconv.Atoi(line[3])
			if inAll += allocations; allocations > mostAllocations || bytes > mostBytes {
				t.Errorf("%s allocates %d times and %d bytes at the start, want at most %d and %d", name, allocations, bytes, mostAllocations, mostBytes)
			}
		}
	}
	if t.Logf("%d allocations", inAll); inAll == 0 || inAll > mostInAll {
		t.Errorf("the packages allocate %d times at the start, want some, and at most %d", inAll, mostInAll)
	}
}
