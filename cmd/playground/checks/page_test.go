package checks

import (
	"encoding/json"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
)

// small keeps the counting short.
const small = "pairs=512&trials=8&"

// Every stage must count in WebAssembly just what it counts in the program.
func TestCountsAreThoseOfTheProgram(t *testing.T) {
	p := open(t, laptop, small+"protocol=breeding")
	p.awaitStatus("done")
	eval[bool](p, `!!(window.engine = await import("./engine.js").then(async (m) => new m.Engine(await m.compileSimulator())))`)
	runs := []map[string]string{
		{"protocol": "recurrence:rounds=auto+adaptive:q=auto", "state": "I=0.7,X=0.1,Y=0.1,Z=0.1", "pairs": "2^14"},
		{"protocol": "dejmps:rounds=2", "gate-noise": "0.02/0.01", "readout-noise": "0.01", "memory-noise": "0.003"},
		{"protocol": "adaptive", "gate-noise": "1e-4", "noise-in": "all"},
		{"protocol": "adaptive", "max-rounds": "20", "pairs": "4096"},
	}
	stages := eval[[]string](p, `$$("#add option").map(o => o.value).filter(Boolean)`)
	for _, protocol := range stages {
		runs = append(runs, map[string]string{"protocol": protocol, "pairs": "24"}, map[string]string{"protocol": protocol})
	}
	compared := 0
	for _, given := range runs {
		flags := map[string]string{"state": "I=0.91,X=0.05,Y=0.01,Z=0.03", "pairs": "1000", "trials": "6", "seed": "18446744073709551"}
		args := []string{"ebit run --json"}
		for name, value := range given {
			flags[name] = value
		}
		for name, value := range flags {
			args = append(args, fmt.Sprintf("--%s '%s'", name, value))
		}
		got := eval[map[string]any](p, `await engine.call("count", args[0]).then(o => o.answer?.result ?? o)`, flags)
		printed := shell(t, t.TempDir(), strings.Join(args, " ")+" 2>complaint || cat complaint")
		if refusal, ok := got["error"].(string); ok {
			if !strings.Contains(printed, refusal) {
				t.Errorf("%v: the page says %q, and the program %s", given, refusal, printed)
			}
			continue
		}
		var want map[string]any
		if err := json.Unmarshal([]byte(printed), &want); err != nil {
			t.Fatalf("%v: %s", given, printed)
		}
		if delete(want, "timing"); !reflect.DeepEqual(got, want) {
			t.Errorf("%v:\nthe page    %v\nthe program %v", given, got, want)
		}
		compared++
	}
	if t.Logf("%d runs of %d stages agree", compared, len(stages)); len(stages) < 15 || compared < len(stages) {
		t.Error("that is too few")
	}
}

// expectCommandsReproduce runs the commands of the view of yields.
func (p tab) expectCommandsReproduce(dir string) {
	p.Helper()
	p.awaitStatus("done")
	eval[bool](p, `$("#all").open = true`)
	p.await(`$$("#all-points td").length > 0`)
	commands := p.texts("#commands pre")
	for selector, command := range map[string]string{"#here": commands[len(commands)-2], "#all-points": commands[len(commands)-1]} {
		printed := shell(p.T, dir, command)
		yields := eval[[]string](p, `$$(args[0] + " .counted").map(cell => cell.firstChild.textContent)`, selector)
		if missing := slices.DeleteFunc(slices.Clone(yields), func(y string) bool { return strings.Contains(printed, " "+y) }); len(yields) == 0 || len(missing) > 0 {
			p.Errorf("%s prints\n%s\nwhich lacks %q of %d yields", command, printed, missing, len(yields))
		}
	}
	eval[bool](p, `$("#all").open = false`)
}

func TestYields(t *testing.T) {
	p := open(t, laptop, "")
	p.awaitStatus("done")
	p.inspect("yields-laptop")
	if limits := p.texts(`#here td:nth-child(2)`); len(limits) != 3 || limits[0] != "0.152415" {
		t.Errorf("the limits at F = 0.85 are %q", limits)
	}
	if n := eval[int](p, `$("#yield-chart .curve").getAttribute("d").split("L").length`); n < 50 || len(p.texts("#yield-chart .counted-point")) < 10 {
		t.Errorf("a curve has %d vertices, or the points are missing", n)
	}

	p.set("[name=pairs]", "2**9")
	p.set("[name=trials]", "8")
	p.set("#slider", "0.915")
	p.set("#add", "dejmps")
	p.set("[name=gate-noise]", "0.01")
	p.click("#protocols li:first-child button")
	p.click("#log")
	p.expectCommandsReproduce(t.TempDir())
	if !strings.Contains(p.text("#here-title"), "0.915") || !strings.Contains(p.text("#yield-caption"), "noise ignored") ||
		strings.Contains(p.text("#yield-caption"), "dejmps") || !strings.Contains(p.text("#fidelity-caption"), "dejmps") {
		t.Errorf("noisy pairs must have a chart of their own, and ignored noise a mark:\n%s", p.text("figcaption"))
	}
	p.inspect("noise-laptop")
	again := open(t, phone, p.link())
	again.awaitStatus("done")
	if again.text("#here, #commands") != p.text("#here, #commands") || again.link() != p.link() {
		t.Errorf("the link %s gives\n%s", p.link(), again.text("#here, #commands"))
	}
	again.inspect("noise-phone")
}

func TestANoiselessLimitIsNotTheCurve(t *testing.T) {
	p := open(t, laptop, "protocol=vv&pairs=256&trials=4&gate-noise=0.001&noise-in=all")
	p.awaitStatus("done")
	p.inspect("noiseless-laptop")
	joined := eval[int](p, `$("#yield-chart .joined").getAttribute("d").split("L").length`)
	if joined < 9 || len(p.texts("#yield-chart .noiseless")) != 1 || !strings.Contains(p.text("#yield-caption"), "noiseless limit") {
		t.Errorf("%d counts are joined, under the caption %q", joined, p.text("#yield-caption"))
	}
}

func TestFailedTrialsAreFlagged(t *testing.T) {
	p := open(t, laptop, "protocol=hashing:checks=0&pairs=32&fidelity=0.7")
	p.awaitStatus("done")
	if !strings.Contains(p.text("#here .counted"), "OVER BUDGET") || len(p.texts("#yield-chart .flag")) == 0 {
		t.Errorf("a yield of bad pairs shows as %q", p.text("#here"))
	}
}

func TestPastedState(t *testing.T) {
	p, dir := open(t, laptop, small), t.TempDir()
	p.awaitStatus("done")
	p.click("#kind-pasted")
	p.awaitStatus("waiting")
	p.click("#example")
	p.awaitStatus("done")
	pasted := eval[string](p, `$("#state").value`)
	if err := os.WriteFile(filepath.Join(dir, "state.txt"), []byte(pasted), 0o666); err != nil {
		t.Fatal(err)
	}
	p.expectCommandsReproduce(dir)
	var want struct{ State struct{ I float64 } }
	if err := json.Unmarshal([]byte(shell(t, dir, p.texts("#commands pre")[0]+" --json")), &want); err != nil || !strings.Contains(p.text("#here-title"), fmt.Sprintf("%.6g", want.State.I)) {
		t.Errorf("the program has %v (%v), and the page %q", want, err, p.text("#here-title"))
	}
	p.inspect("pasted-laptop")
	onPhone := open(t, phone, p.link())
	onPhone.awaitStatus("done")
	onPhone.inspect("pasted-phone")

	path := filepath.Join(dir, "wide.txt")
	if err := os.WriteFile(path, []byte("\xff\xfe"+strings.Join(strings.Split("XX=0.9 YY=-0.9 ZZ=1", ""), "\x00")+"\x00"), 0o666); err != nil {
		t.Fatal(err)
	}
	p.do(chromedp.SetUploadFiles(chromedp.CSS("#file"), []string{path}))
	p.await(`$("#here-title").textContent.endsWith("0.95")`)
	p.set("#state", "1 0\n0 0")
	p.awaitStatus("waiting")
	if p.text("#state-error") == "" || p.text("#commands") != "" || len(p.texts("#yields.stale")) == 0 {
		t.Error("a state that is refused must say why, and leave no result standing")
	}
}

func TestTrial(t *testing.T) {
	p := open(t, laptop, "view=trial")
	p.awaitStatus("done")
	p.inspect("trial-start-laptop")
	for range 12 {
		p.click("#forward")
	}
	p.click("#back")
	p.inspect("trial-laptop")
	again := open(t, phone, p.link())
	again.awaitStatus("done")
	if !strings.Contains(p.link(), "step=11") || again.text(".narration") != p.text(".narration") {
		t.Errorf("the link %s gives %q", p.link(), again.text(".narration"))
	}
	again.inspect("trial-phone")

	p.set("#step", "9999")
	p.inspect("trial-end-laptop")
	printed := shell(t, t.TempDir(), p.text("#commands pre"))
	var outcomes []string
	for _, found := range regexp.MustCompile(`\d=([01])(?:,|\n)`).FindAllStringSubmatch(printed, -1) {
		outcomes = append(outcomes, found[1])
	}
	drawn := eval[[]string](p, `$$(".check-row > title").map(title => title.textContent.endsWith("odd") ? "1" : "0")`)
	sum := regexp.MustCompile(`\(\d+ − \d+\)/32`).FindString(printed)
	if len(drawn) == 0 || !slices.Equal(drawn, outcomes) || sum == "" || !strings.Contains(p.text("#caption"), sum) || len(p.texts("#picture .bracket")) == 0 {
		t.Errorf("the picture has the outcomes %v and ends with %q, but the program prints\n%s", drawn, p.text("#caption"), printed)
	}
	p.click("#reveal")
	if eval[int](p, `$$("#picture .secret").filter(e => getComputedStyle(e).display !== "none").length`) > 0 {
		t.Error("the errors still show")
	}
	p.click("#play")
	p.await(`$("#step").value === "1"`)
	p.set("[name=traced-pairs]", "129")
	p.await(`$("#trial-error").textContent.includes("room for 128")`)
}

func TestNoisyAndWideTrials(t *testing.T) {
	p := open(t, laptop, "view=trial&protocol=dejmps:rounds=2&traced-pairs=16&fidelity=0.8&readout-noise=0.15&step=99")
	if _, err := chromedp.Call(p.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
		Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: "dark"}},
	}); err != nil {
		t.Fatal(err)
	}
	p.awaitStatus("done")
	if p.inspect("trial-dark-laptop"); len(p.texts("#picture .fault")) == 0 || len(p.texts("#picture .discarded")) == 0 {
		t.Error("the picture has no misread check, or no discarded pair")
	}
	for name, screen := range map[string][2]int64{"laptop": laptop, "phone": phone} {
		p := open(t, screen, "view=trial&traced-pairs=128&step=20")
		p.awaitStatus("done")
		p.inspect("trial-wide-" + name)
	}
}

// One call that would take hours must leave the page alive, and end when told to.
func TestWorkCanBeStopped(t *testing.T) {
	p := open(t, laptop, "protocol=adaptive&pairs=2^16&trials=1e8")
	p.await(`/\d/.test($("#here td")?.textContent)`)
	p.click("#stop")
	p.awaitStatus("stopped")
	p.click("#stop")
	p.awaitStatus("running")
	p.set("[name=pairs]", "64")
	p.set("[name=trials]", "2")
	p.awaitStatus("done")
	if !strings.Contains(p.text("#here"), "of 2 trials") {
		t.Errorf("after the stop the table has %q", p.text("#here"))
	}
	p.set("[name=pairs]", "2^30")
	p.await(`$("#here .error")?.textContent.includes("in a browser")`)
}

func TestNoSettingOfALinkIsDropped(t *testing.T) {
	p := open(t, phone, small+"protocol=breeding&log=1&gate-noise=0.1%25&gate_noise=0.01&noise-in=late&seed=2&seed=3")
	p.awaitStatus("waiting")
	if got := p.text("#unused-settings"); got != "gate_noise=0.01, noise-in=late, seed=2" || !strings.Contains(p.link(), "gate_noise") {
		t.Errorf("the page names %q, and its link is %s", got, p.link())
	}
	p.inspect("unused-phone")
	p.click("#go-on")
	p.awaitStatus("done")
	if !strings.Contains(p.text("#commands"), "--gate-noise 0.001") || strings.Contains(p.link(), "gate_noise") {
		t.Errorf("the link %s gives %s", p.link(), p.text("#commands"))
	}
	if sent := eval[int](p, `performance.getEntriesByType("resource").reduce((sum, r) => sum + r.encodedBodySize, 0)`); sent < 1e6 || sent > 3.5e6 {
		t.Errorf("the page takes %d bytes", sent)
	}
}

func TestTextIsNeverMarkup(t *testing.T) {
	const markup = `"'><b class=planted>x</b><svg class=planted>`
	planted := func(p tab) bool { return len(p.texts(".planted")) > 0 }
	p := open(t, phone, small)
	p.awaitStatus("done")
	for _, view := range []url.Values{
		{"protocol": {markup, "dejmps:rounds=" + markup, "breeding"}},
		{"state": {"# " + markup + "\nXX=0.9,YY=-0.9,ZZ=0.9"}, "protocol": {"breeding"}},
		{"state": {"XX=" + markup}},
		{"fidelity": {markup}, "seed": {markup}, "gate-noise": {markup}, "noise-in": {markup}},
		{"view": {"trial"}, "protocol": {markup}, "traced": {markup}, "step": {markup}},
		{"view": {"trial"}, "traced-pairs": {markup}, markup: {markup}},
	} {
		eval[bool](p, `await new Promise(done => { addEventListener("hashchange", () => done(true)); location.hash = args[0] })`, small+view.Encode())
		p.await(`document.body.dataset.status !== "running"`)
		if planted(p) {
			t.Errorf("%v became markup", view)
		}
		if view["protocol"] != nil && view["protocol"][0] == markup && !strings.Contains(p.text(".error"), "<b class=planted>") {
			t.Errorf("%v is not shown as text: %q", view, p.text(".error"))
		}
		p.inspect("markup-phone")
	}
	eval[bool](p, `!$("#key").insertAdjacentHTML("beforeend", args[0])`, markup)
	if !planted(p) {
		t.Error("planted markup goes unnoticed")
	}
}

func TestRatesOnALink(t *testing.T) {
	p := open(t, phone, small+"protocol=dejmps&protocol=breeding&pair-rate=100kHz&distance=1km&t2=1s")
	p.awaitStatus("done")
	if !strings.Contains(p.text("#here .counted"), "in a second") || len(p.texts("#rate-chart .counted-point")) < 10 || !strings.Contains(p.text("#commands"), "--pair-rate 100kHz") {
		t.Errorf("the table has %q, and the commands are %s", p.text("#here"), p.text("#commands"))
	}
	p.inspect("link-phone")
}
