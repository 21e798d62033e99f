package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// A shown command is one line for the shell, with what the page says that it prints.
type shown struct {
	line   string
	output string // "..." on a line of its own stands for any lines; empty if none is shown
	slow   bool
	// A partial command is a template or a fragment, of which only the names can be checked.
	partial bool
}

var (
	commandStart = regexp.MustCompile(`(?m)^(\$ |(\w+=\S+ )*(ebit|go|make|python3?|pip|stim|sh|git|npm) [-a-z./])`)
	inlineCode   = regexp.MustCompile("(\\| )?`((?:ebit|go test) [^`]+)`( \\|)?")
	placeholder  = regexp.MustCompile(`…| ([A-Z]+|n)( |$)`)
)

// commands returns what the page shows, in order. A block sh has commands, and a
// block console has each after "$ ", above its output. Indented ones of either kind are slow.
func (p page) commands() (list []shown, _ error) {
	for _, b := range p.blocks {
		text, slow := strings.ReplaceAll(b.text, "\\\n", ""), b.fence == "indented"
		switch {
		case (b.fence == "console" || slow) && strings.HasPrefix(text, "$ "):
			for _, part := range strings.Split("\n"+text, "\n$ ")[1:] {
				line, output, _ := strings.Cut(part, "\n")
				if output = strings.TrimRight(output, "\n"); output != "" {
					output += "\n"
				}
				list = append(list, shown{line: line, output: output, slow: slow})
			}
		case b.fence == "sh" || slow && commandStart.MatchString(text):
			for line := range strings.Lines(text) {
				if line = strings.TrimSpace(line); line != "" && line[0] != '#' {
					if slow && !commandStart.MatchString(line) {
						return nil, fmt.Errorf("%q is no command: to show output, start the command with $", line)
					}
					list = append(list, shown{line: line, slow: slow})
				}
			}
		case commandStart.MatchString(text) && !strings.HasPrefix(text, "ebit: "):
			return nil, fmt.Errorf("no test runs this block: mark it sh or console\n%s", text)
		}
	}
	for _, m := range inlineCode.FindAllStringSubmatch(p.prose, -1) {
		line, inCell := strings.ReplaceAll(m[2], "\n", " "), m[1] != "" && m[3] != ""
		// Within a sentence, only a state or a seed tells a whole command from a mention of one.
		whole := inCell && strings.Count(line, " ") > 1 || regexp.MustCompile(`--fidelity|--seed|^go `).MatchString(line)
		list = append(list, shown{line: line, slow: !inCell, partial: !whole || placeholder.MatchString(line)})
	}
	return list, nil
}

// TestDocsCommands runs the commands of each page in order, in a folder with a copy of docs.
//
//	                 make test         EBIT_LONG=1
//	with its output  as typed          as typed
//	without          made smaller      as typed
//	slow, with       flags are parsed  as typed
//	slow, without    flags are parsed  made smaller
func TestDocsCommands(t *testing.T) {
	needShell(t)
	long := os.Getenv("EBIT_LONG") != ""
	for _, p := range manual(t) {
		t.Run(strings.ReplaceAll(strings.TrimPrefix(p.path, "docs/"), "/", "-"), func(t *testing.T) {
			t.Parallel()
			list, err := p.commands()
			dir := t.TempDir()
			if err == nil {
				err = os.CopyFS(filepath.Join(dir, "docs"), os.DirFS(checkout+"/docs"))
			}
			if err != nil {
				t.Fatal(err)
			}
			for _, c := range list {
				var err error
				c.line = strings.Replace(c.line, "go run ./cmd/ebit ", "ebit ", 1)
				switch {
				case c.partial:
					err = checkFlags(c.line, false)
				case runsElsewhere(t, c.line):
				case c.slow && !long:
					err = checkFlags(c.line, true)
				case c.output == "" && (c.slow || !long):
					err = shown{line: smaller(c.line)}.run(t, dir)
				default:
					err = c.run(t, dir)
				}
				if err != nil {
					t.Errorf("%s\n%v", c.line, err)
				}
			}
			for name, word := range written[p.path] {
				if !strings.Contains(string(resultsIn(t, dir, name)), word) {
					t.Errorf("%s lacks %q", name, word)
				}
			}
		})
	}
}

// written has a word for each of the files that a page's commands must leave.
var written = map[string]map[string]string{
	"docs/reference/check.md": {"double.svg": "Eq. 2"},
	"docs/guide.md":           {"campus.svg": "campus", "links.pdf": "%PDF", "report.html": "bench", "summary.csv": "bench,breeding"},
}

// prelude lets make and go work in the checkout.
const prelude = `make() { command make -s -C "$CHECKOUT" "$@"; }; go() { command go -C "$CHECKOUT" "$@"; }; `

func (c shown) run(t *testing.T, dir string) error {
	if _, err := exec.LookPath("python3"); err != nil && strings.HasPrefix(c.line, "python3 ") {
		t.Log("skipped without python3:", c.line)
		return nil
	}
	// No job goes to a cluster: make test-slurm has one of its own.
	sh := exec.CommandContext(t.Context(), "sh", "-ec", prelude+strings.ReplaceAll(c.line, "--slurm", "--dry-run --slurm"))
	top, _ := filepath.Abs(checkout)
	sh.Dir, sh.Env = dir, append(os.Environ(), "CHECKOUT="+top, "FIGURES="+dir)
	got, err := sh.CombinedOutput()
	if c.output != "" { // which may be that of a failure
		pattern := strings.ReplaceAll(regexp.QuoteMeta("\n"+c.output), "\n\\.\\.\\.\n", "\n(?:.*\n)*")
		if !regexp.MustCompile("^" + pattern + "$").MatchString("\n" + string(got)) {
			return fmt.Errorf("the page is out of date, since this prints\n%s", got)
		}
	} else if err != nil && (sh.ProcessState.ExitCode() != exitFailed || !strings.HasSuffix(c.line, "# exit status 1")) {
		return fmt.Errorf("%w\n%s", err, got)
	}
	return nil
}

// smaller cuts down the pairs, the trials and the time of a command.
func smaller(line string) string {
	line = regexp.MustCompile(`2\^\d+`).ReplaceAllStringFunc(line, func(power string) string {
		exponent, _ := strconv.Atoi(power[2:])
		return fmt.Sprint("2^", min(exponent, 12))
	})
	if regexp.MustCompile(`^ebit (search|design) `).MatchString(line) && !strings.Contains(line, "--time") {
		line = strings.Replace(line, " --", " --effort 0.05 --", 1)
	}
	for pattern, small := range map[string]string{
		`--trials (\d{3,}|1e\d)`: "--trials 20", `--target-stderr \S+`: "--target-stderr 0.03",
		`--time \S+|--effort \S+`: "--effort 0.05", `--size \S+`: "--size 1KiB --duration 1ms",
	} {
		line = regexp.MustCompile(pattern).ReplaceAllLiteralString(line, small)
	}
	return line
}

// checkFlags makes sure that a line's ebit has its command and flags, and perhaps that it takes their values.
func checkFlags(line string, values bool) error {
	var words []string
	for _, word := range regexp.MustCompile(`'[^']*'|\S+`).FindAllString(line, -1) {
		if slices.Contains([]string{"#", ">", "|", "&&", "--"}, word) {
			break
		}
		words = append(words, strings.Trim(word, "'"))
	}
	if words[0] != "ebit" || words[1][0] == '-' || words[1] == "completion" || words[1] == "COMMAND" {
		return nil
	}
	for _, newCommand := range commands {
		cmd := newCommand()
		if cmd.Name() != words[1] {
			continue
		}
		if cmd.InitDefaultHelpFlag(); values {
			return cmd.ParseFlags(words[2:])
		}
		for _, word := range words[2:] {
			if flag, _, _ := strings.Cut(word, "="); strings.HasPrefix(flag, "--") && cmd.Flags().Lookup(flag[2:]) == nil {
				return fmt.Errorf("there is no flag %s", flag)
			}
		}
		return nil
	}
	return fmt.Errorf("there is no command %s", words[1])
}

// runsElsewhere reports whether a make target runs the line, or is it.
func runsElsewhere(t *testing.T, line string) bool {
	line, _, _ = strings.Cut(regexp.MustCompile(`^(\w+=(\$\(.*?\)|\S+) )+`).ReplaceAllString(line, ""), " #")
	words := strings.Fields(line)
	has := func(path, text string) bool { return strings.Contains(string(resultsIn(t, checkout, path)), text) }
	switch line = strings.Join(words, " "); {
	case line == "make test-long", line == "make bench":
		return true
	case strings.HasPrefix(line, "make playground"):
		return has("cmd/playground/checks/browser_test.go", `"./cmd/playground"`)
	case words[0] == "make":
		return has(".ci/run", "\nmake "+words[1])
	case strings.HasPrefix(line, "go generate "):
		return has(".ci/run", "\nmake generate\n")
	case strings.HasPrefix(line, "go install "):
		return has(".ci/installed", "go install -C clone -trimpath "+words[2])
	case strings.HasPrefix(line, "go run ./docs/own"):
		return has(".ci/installed", strings.TrimPrefix(line, "go run ./")+"/main.go")
	case strings.HasPrefix(line, "go test "):
		return namesTests(t, words[2:])
	}
	return false
}

// namesTests reports whether the arguments of go test choose tests that exist,
// which make test-long runs, or benchmarks that make bench runs.
func namesTests(t *testing.T, args []string) bool {
	var source []byte
	for _, arg := range args {
		if strings.HasPrefix(arg, "./") {
			paths, _ := filepath.Glob(filepath.Join(checkout, arg, "*_test.go"))
			for _, path := range paths {
				source = append(source, resultsIn(t, "", path)...)
			}
		}
	}
	for i, arg := range args[1:] {
		kind, pattern := map[string]string{"-run": "Test", "-bench": "Benchmark"}[args[i]], strings.Trim(arg, "'")
		if kind == "" || pattern == "^$" {
			continue
		}
		pattern, _, _ = strings.Cut(pattern, "/")
		names := regexp.MustCompile(`\nfunc (`+kind+`\w*)`).FindAllSubmatch(source, -1)
		if !slices.ContainsFunc(names, func(m [][]byte) bool { return regexp.MustCompile(pattern).Match(m[1]) }) {
			t.Errorf("go test %s finds no %s", strings.Join(args, " "), kind)
		}
	}
	return source != nil && (!slices.Contains(args, "-bench") || slices.Contains(args, "./bench"))
}

func TestHelpExamplesParse(t *testing.T) {
	for _, newCommand := range commands {
		for line := range strings.Lines(newCommand().Example) {
			if err := checkFlags(line, true); err != nil {
				t.Errorf("%s: %v", line, err)
			}
		}
	}
}

// TestDocsFaultsAreCaught plants the faults that a page may have.
func TestDocsFaultsAreCaught(t *testing.T) {
	needShell(t)
	for _, text := range []string{
		"```text\n$ ebit version\n```\n",
		"```sh\nebit formula\n```\n",
		"```console\n$ ebit formula --protocol dejmps --fidelity 0.9\n...\nyield 2\n...\n```\n",
		"```console\n$ ebit version\nebit\n```\n",
		"Slow:\n\n    ebit run --pairs many\n",
	} {
		list, err := readPage("", text).commands()
		for _, c := range list {
			if err = checkFlags(c.line, true); !c.slow {
				err = c.run(t, t.TempDir())
			}
		}
		if err == nil {
			t.Errorf("this passes:\n%s", text)
		}
	}
}
