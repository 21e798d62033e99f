//go:build browser

package figure

import (
	"cmp"
	"context"
	"encoding/json"
	"html"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"
)

// probe measures the page once it is laid out, and puts its findings in the title.
const probe = `<script id="probe">
addEventListener("load", () => {
  const all = selector => [...document.querySelectorAll(selector)];
  const outside = (a, b) => a.left < b.left - 1 || a.right > b.right + 1 || a.top < b.top - 1 || a.bottom > b.bottom + 1;
  document.title = JSON.stringify({
    ran: window.hasRun === true,
    active: all("script:not(#probe, #bait), img, iframe, object").length,
    plots: all("figure svg").filter(svg => svg.getBoundingClientRect().height > 100).length,
    clipped: all("svg text").filter(t => outside(t.getBoundingClientRect(), t.ownerSVGElement.getBoundingClientRect())).map(t => t.textContent),
    broken: all("a").filter(a => !document.querySelector(a.hash)).map(a => a.hash),
    overflows: document.documentElement.scrollWidth > innerWidth,
    cells: all("td").map(td => td.textContent),
    texts: all("svg text").map(t => t.textContent),
    commands: document.querySelector("pre").textContent,
  });
});
</script>`

type findings struct {
	Ran, Overflows                bool
	Active, Plots                 int
	Clipped, Broken, Cells, Texts []string
	Commands                      string
}

// render returns the page's document as Chromium holds it, and the number of other
// things that it asked the server for.
func render(t *testing.T, page, window string) (string, int64) {
	t.Helper()
	var others atomic.Int64
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path != "/" {
			others.Add(1)
		}
		_, _ = io.WriteString(w, page)
	}))
	defer server.Close()
	args := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update",
		"--disable-sync", "--user-data-dir=" + t.TempDir(), "--window-size=" + window, "--dump-dom", server.URL,
	}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox") // it does not start as root otherwise
	}
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	document, err := exec.CommandContext(ctx, cmp.Or(os.Getenv("CHROMIUM"), "chromium"), args...).Output()
	if err != nil {
		t.Fatalf("Chromium, which must be on the PATH or named by CHROMIUM: %v", err)
	}
	return string(document), others.Load()
}

// examine takes the page's own guard against scripts away, so that a name which
// had become a script would run.
func examine(t *testing.T, page, window string) (f findings, requests int64) {
	t.Helper()
	page = regexp.MustCompile(`<meta http-equiv[^>]*>`).ReplaceAllString(page, `<script id="bait">function ran() { window.hasRun = true }</script>`)
	document, requests := render(t, strings.Replace(page, "</body>", probe+"</body>", 1), window)
	_, title, _ := strings.Cut(document, "<title>")
	title, _, _ = strings.Cut(title, "</title>")
	must(t, json.Unmarshal([]byte(html.UnescapeString(title)), &f))
	return f, requests
}

func TestReportInChromium(t *testing.T) {
	var b strings.Builder
	must(t, Report(&b, hostile(t), ReportOptions{}))
	page := b.String()
	if document, requests := render(t, page, "1280,900"); requests > 0 || strings.Count(document, "<svg") != 6 {
		t.Errorf("the page as it is has %d plots, and made %d requests", strings.Count(document, "<svg"), requests)
	}
	for _, window := range []string{"1280,900", "500,900"} {
		f, requests := examine(t, page, window)
		if f.Ran || f.Active > 0 || requests > 0 {
			t.Errorf("%s: a script ran: %v; active elements: %d; requests: %d", window, f.Ran, f.Active, requests)
		}
		if f.Plots != 6 || f.Overflows || len(f.Clipped)+len(f.Broken) > 0 {
			t.Errorf("%s: %d plots; too wide: %v; clipped: %q; broken links: %q", window, f.Plots, f.Overflows, f.Clipped, f.Broken)
		}
		for _, name := range hostileNames {
			shown := slices.ContainsFunc(f.Texts, func(text string) bool { return strings.Contains(text, name) })
			if !shown || !slices.Contains(f.Cells, name) || !strings.Contains(f.Commands, name) {
				t.Errorf("%s: %q is not shown as it is in the plots, the tables and the commands", window, name)
			}
		}
	}
	// The same examination must catch names that are not escaped.
	if f, requests := examine(t, strings.Replace(page, "<h1>", "<h1>"+strings.Join(hostileNames, ""), 1), "1280,900"); !f.Ran || f.Active != 2 || requests == 0 {
		t.Errorf("planted markup went unnoticed: ran %v, %d active elements, %d requests", f.Ran, f.Active, requests)
	}
}
