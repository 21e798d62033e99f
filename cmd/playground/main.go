// Playground builds ebit's page for the browser into a static folder, and serves
// that on 127.0.0.1. Run it within the module, as "make playground" does.
//
// The page's files are in site: plain modules with JSDoc types, in which dom.js builds
// every element, so that no text is ever parsed as markup. They call internal/engine,
// compiled to WebAssembly with the tag playground, which leaves out the reader of codes
// and most code pages. internal/picture turns a trace into the picture of a trial.
//
// The module checks holds the tests in Chromium, and the settings of tsc and ESLint.
// "make test-browser" compares the counts of every stage with the program's, and runs the
// commands that the page shows. With SCREENSHOTS=FOLDER it saves each view.
package main

import (
	"bytes"
	"compress/gzip"
	"embed"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

//go:embed site/*.html site/*.css site/*.js site/*.svg
var site embed.FS

func main() {
	out := flag.String("out", filepath.Join("dist", "playground"), "the `folder` to build into")
	port := flag.Int("port", 8080, "the port on 127.0.0.1, or 0 for any free one")
	buildOnly := flag.Bool("build-only", false, "do not serve the folder")
	flag.Parse()
	err := build(*out)
	if err == nil && !*buildOnly {
		err = serve(*out, *port)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "playground:", err)
		os.Exit(1)
	}
}

// coldPackages have no part in the inner loops of a trial. They are compiled without inlining, which makes them smaller.
const coldPackages = `encoding/json regexp/... fmt time reflect os net/... crypto/... golang.org/x/text/... gonum.org/...
	example.com/ebit/protocols example.com/ebit/protocols/measured example.com/ebit/protocols/design example.com/ebit/protocols/internal/option
	example.com/ebit/sim/notation example.com/ebit/sim/study example.com/ebit/tableau/circuit example.com/ebit/cmd/playground/...`

// build writes the page, the simulator, and the script that starts Go's runtime.
func build(folder string) error {
	root, err := goForBrowser("env", "GOROOT")
	if err != nil {
		return err
	}
	runtime := os.DirFS(filepath.Join(root, "lib", "wasm"))
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	if err := copyFiles(folder, site, "site/*"); err != nil {
		return err
	}
	if err := copyFiles(folder, runtime, "wasm_exec.js"); err != nil {
		return err
	}
	wasm := filepath.Join(folder, "ebit.wasm")
	args := []string{"build", "-tags=playground", "-trimpath", "-ldflags=-s -w", "-o", wasm}
	for pattern := range strings.FieldsSeq(coldPackages) {
		args = append(args, "-gcflags="+pattern+"=-l")
	}
	if _, err := goForBrowser(append(args, simulator)...); err != nil {
		return err
	}
	if err := compress(wasm); err != nil {
		return err
	}
	return writeNotices(folder, root)
}

// compress replaces a module's file as gzip does.
func compress(path string) error {
	plain, err := os.ReadFile(path)
	if err == nil {
		plain, err = joinData(plain)
	}
	if err != nil {
		return err
	}
	var packed bytes.Buffer
	w, _ := gzip.NewWriterLevel(&packed, gzip.BestCompression) // it is a level
	_, err = w.Write(plain)
	return errors.Join(err, w.Close(), os.WriteFile(path+".gz", packed.Bytes(), 0o666), os.Remove(path))
}

const simulator = "example.com/ebit/cmd/playground/internal/wasm"

// goForBrowser runs the go command for WebAssembly, and returns its output.
func goForBrowser(args ...string) (string, error) {
	cmd := exec.Command("go", args...)
	cmd.Env, cmd.Stderr = append(os.Environ(), "GOOS=js", "GOARCH=wasm"), os.Stderr
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("go %s: %w", args[0], err)
	}
	return strings.TrimSpace(string(out)), nil
}

// writeNotices gathers the licences of what is in the simulator, which ask to go with it.
func writeNotices(folder, goRoot string) error {
	modules, err := goForBrowser("list", "-deps", "-f", "{{with .Module}}{{.Path}} {{.Dir}}{{end}}", simulator)
	if err != nil {
		return err
	}
	var notices []byte
	for _, line := range slices.Compact(slices.Sorted(strings.SplitSeq("Go "+goRoot+"\n"+modules, "\n"))) {
		name, dir, _ := strings.Cut(line, " ")
		licence, _ := os.ReadFile(filepath.Join(dir, "LICENSE")) // a system's package of Go keeps it elsewhere
		notices = fmt.Appendf(notices, "==== %s\n%s\n", name, licence)
	}
	return os.WriteFile(filepath.Join(folder, "NOTICES.txt"), notices, 0o666)
}

func copyFiles(folder string, from fs.FS, pattern string) error {
	names, err := fs.Glob(from, pattern)
	if len(names) == 0 {
		return fmt.Errorf("%s is missing", pattern)
	}
	for i := 0; i < len(names) && err == nil; i++ {
		var contents []byte
		if contents, err = fs.ReadFile(from, names[i]); err == nil {
			err = os.WriteFile(filepath.Join(folder, filepath.Base(names[i])), contents, 0o666)
		}
	}
	return err
}

// serve answers this machine alone, until it is interrupted.
func serve(folder string, port int) error {
	listener, err := net.Listen("tcp4", net.JoinHostPort("127.0.0.1", strconv.Itoa(port)))
	if err != nil {
		return fmt.Errorf("%w: give another port, as in make playground PORT=8081", err)
	}
	fmt.Printf("The playground is at http://%v/ until Ctrl-C. Its files are in %s.\n", listener.Addr(), folder)
	files := http.FileServer(http.Dir(folder))
	server := http.Server{ReadHeaderTimeout: time.Minute, Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		// An old script must never meet a new simulator.
		w.Header().Set("Cache-Control", "no-cache")
		if strings.HasSuffix(r.URL.Path, ".js") {
			w.Header().Set("Content-Type", "text/javascript") // Windows' registry may say otherwise
		}
		files.ServeHTTP(w, r)
	})}
	return server.Serve(listener)
}
