// Wheel packs the Python package and the program into a wheel, and prints its
// path. Run it in cmd/python. It needs no Python.
package main

import (
	"archive/zip"
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"time"
)

// platformTags has the wheel's tags for each platform. On Linux the program is
// static, so any C library will do. Go sets the oldest macOS.
var platformTags = map[string]string{
	"linux/amd64":   "manylinux2014_x86_64.manylinux_2_17_x86_64.musllinux_1_1_x86_64",
	"linux/arm64":   "manylinux2014_aarch64.manylinux_2_17_aarch64.musllinux_1_1_aarch64",
	"darwin/amd64":  "macosx_12_0_x86_64",
	"darwin/arm64":  "macosx_12_0_arm64",
	"windows/amd64": "win_amd64",
	"windows/arm64": "win_arm64",
}

const metadata = `Metadata-Version: 2.1
Name: ebit
Version: %s
Summary: Simulate entanglement distillation on finite ensembles of Bell pairs
License: MIT
Classifier: Topic :: Scientific/Engineering :: Physics
Classifier: Typing :: Typed
Requires-Python: >=3.9
Provides-Extra: pandas
Requires-Dist: pandas>=1.1; extra == "pandas"
Provides-Extra: numpy
Requires-Dist: numpy>=1.17; extra == "numpy"
Description-Content-Type: text/markdown

%s`

type options struct {
	out, platform, release, program, notices string
	editable                                 bool
}

func main() {
	var o options
	flag.StringVar(&o.out, "out", ".", "the `folder` for the wheel")
	flag.StringVar(&o.platform, "platform", runtime.GOOS+"/"+runtime.GOARCH, "the `OS/ARCH` of the program")
	flag.StringVar(&o.release, "release", "", "the version, as git describe gives it (default: ask git)")
	flag.StringVar(&o.program, "program", "", "the `file` of the program (default: build it)")
	flag.StringVar(&o.notices, "notices", "", "a `file` with the licences of the program's modules")
	flag.BoolVar(&o.editable, "editable", false, "point to this folder in place of a copy, and build the program into it")
	flag.Parse()
	path, err := build(o)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(path)
}

func build(o options) (string, error) {
	tags, ok := platformTags[o.platform]
	if !ok {
		return "", fmt.Errorf("there is no wheel for %s: build the program with Go, and name it in EBIT_PROGRAM", o.platform)
	}
	if o.release == "" {
		described, _ := exec.Command("git", "describe", "--tags", "--always", "--dirty").Output() // an archive has no git
		o.release = cmp.Or(strings.TrimSpace(string(described)), "devel")
	}
	if o.editable {
		o.program = programPath(o.platform)
		if err := compile(o); err != nil {
			return "", err
		}
	}
	if o.program == "" {
		folder, err := os.MkdirTemp("", "ebit-wheel-")
		if err != nil {
			return "", err
		}
		defer os.RemoveAll(folder) //nolint:errcheck // only temporary
		o.program = filepath.Join(folder, "ebit")
		if err := compile(o); err != nil {
			return "", err
		}
	}
	name := "ebit-" + pythonVersion(o.release)
	packed, err := pack(o, name+".dist-info/", tags)
	if err != nil {
		return "", err
	}
	path := filepath.Join(o.out, name+"-py3-none-"+tags+".whl")
	return path, os.WriteFile(path, packed, 0o666)
}

func compile(o options) error {
	goos, goarch, _ := strings.Cut(o.platform, "/")
	cmd := exec.Command("go", "build", "-trimpath", "-ldflags", "-s -w -X main.release="+o.release, "-o", o.program, "../ebit")
	cmd.Env, cmd.Stderr = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+goos, "GOARCH="+goarch), os.Stderr
	return cmd.Run()
}

// pythonVersion turns what git describes into a version by PEP 440: v1.2.0 into
// 1.2.0, v1.2.0-3-gabc into 1.2.0.post3+gabc, and abc into 0+abc.
func pythonVersion(release string) string {
	version, rest := "0", strings.ToLower(release)
	if m := regexp.MustCompile(`^v?(\d+(?:\.\d+)+)(?:-?(a|b|rc)\.?(\d+))?(?:-(\d+)-(g.*)|\b(.*))$`).FindStringSubmatch(rest); m != nil {
		if version, rest = m[1]+m[2]+m[3], m[5]+m[6]; m[4] != "" {
			version += ".post" + m[4]
		}
	}
	if local := regexp.MustCompile(`[a-z0-9]+`).FindAllString(rest, -1); local != nil {
		version += "+" + strings.Join(local, ".")
	}
	return version
}

// A packer writes a wheel, and keeps its first error.
type packer struct {
	*zip.Writer
	record strings.Builder
	err    error
}

func (p *packer) add(name string, mode fs.FileMode, data []byte) {
	// A fixed time makes the wheel the same at every build.
	header := &zip.FileHeader{Name: name, Method: zip.Deflate, Modified: time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC)}
	header.SetMode(mode)
	w, err := p.CreateHeader(header)
	if err == nil {
		_, err = w.Write(data)
	}
	sum := sha256.Sum256(data)
	fmt.Fprintf(&p.record, "%s,sha256=%s,%d\n", name, base64.RawURLEncoding.EncodeToString(sum[:]), len(data))
	p.err = cmp.Or(p.err, err)
}

func (p *packer) read(path string) []byte {
	data, err := os.ReadFile(path)
	p.err = cmp.Or(p.err, err)
	return data
}

func programPath(platform string) string {
	if strings.HasPrefix(platform, "windows/") {
		return "ebit/bin/ebit.exe"
	}
	return "ebit/bin/ebit"
}

func (p *packer) addPackage(o options) {
	sources, _ := filepath.Glob("ebit/*.py") // the pattern is valid
	for _, path := range append(sources, "ebit/py.typed") {
		source := p.read(path)
		if filepath.Base(path) == "_version.py" {
			source = fmt.Appendf(nil, "__version__ = %q\n", pythonVersion(o.release))
		}
		p.add(filepath.ToSlash(path), 0o644, source)
	}
	p.add(programPath(o.platform), 0o755, p.read(o.program))
}

func pack(o options, info, tags string) ([]byte, error) {
	var b bytes.Buffer
	p := &packer{Writer: zip.NewWriter(&b)}
	if o.editable {
		folder, err := os.Getwd()
		p.err = err
		p.add("ebit.pth", 0o644, []byte(folder+"\n"))
	} else {
		p.addPackage(o)
	}
	p.add(info+"LICENSE", 0o644, p.read("../../LICENSE"))
	if o.notices != "" {
		p.add(info+"NOTICES", 0o644, p.read(o.notices))
	}
	p.add(info+"METADATA", 0o644, fmt.Appendf(nil, metadata, pythonVersion(o.release), p.read("../../docs/reference/python.md")))
	wheel := "Wheel-Version: 1.0\nGenerator: ebit\nRoot-Is-Purelib: false\n"
	for tag := range strings.SplitSeq(tags, ".") {
		wheel += "Tag: py3-none-" + tag + "\n"
	}
	p.add(info+"WHEEL", 0o644, []byte(wheel))
	p.add(info+"entry_points.txt", 0o644, []byte("[console_scripts]\nebit = ebit.__main__:main\n"))
	p.add(info+"RECORD", 0o644, []byte(p.record.String()+info+"RECORD,,\n"))
	err := errors.Join(p.err, p.Close())
	return b.Bytes(), err
}
