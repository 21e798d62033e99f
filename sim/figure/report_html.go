package figure

import (
	_ "embed" // for the page's template
	"html"
	"os"
	"regexp"
	"strings"
)

// The template has a $name for each part. The package html/template would keep the linker
// from dropping unused methods anywhere in the program, whose start would be slower for it.
//
//go:embed report.html
var reportTemplate string

// html fills in the template. Every text goes between tags, and through [element].
func (p *page) html() string {
	parts := map[string]string{"title": element("", p.Title, ""), "summary": element("", p.Summary, "")}
	for _, notice := range p.Notices {
		parts["notices"] += element(`<p class="notice">`, notice, "</p>\n")
	}
	for _, f := range p.Figures {
		parts["figures"] += element("<figure><figcaption>", f.Caption, "</figcaption>\n") + f.SVG + "</figure>\n"
	}
	for _, command := range p.Commands {
		parts["commands"] += element("", command, "\n")
	}
	for name, t := range map[string]pageTable{"results": p.Results, "link": p.Link, "pure": p.Pure, "noisy": p.Noisy, "states": p.States, "protocols": p.Protocols} {
		parts[name] = t.html()
	}
	// A section is left out if its table has no rows.
	kept := regexp.MustCompile(`(?s)<section>.*?</section>\n`).ReplaceAllStringFunc(reportTemplate, func(section string) string {
		if _, name, _ := strings.Cut(section, "$"); parts[strings.Fields(name)[0]] == "" {
			return ""
		}
		return section
	})
	return os.Expand(kept, func(name string) string { return parts[name] })
}

func element(start, text, end string) string { return start + html.EscapeString(text) + end }

func (t pageTable) html() string {
	if len(t.Rows) == 0 {
		return ""
	}
	var b strings.Builder
	row := func(start, end string, cells []string) {
		b.WriteString("<tr>")
		for i, cell := range cells {
			b.WriteString(element(start+when(i < t.Labels, ` class="text"`)+">", cell, end))
		}
		b.WriteString("</tr>\n")
	}
	b.WriteString(`<div class="scroll" tabindex="0"><table>` + "\n<thead>")
	row(`<th scope="col"`, "</th>", t.Header)
	b.WriteString("</thead>\n<tbody>\n")
	for _, cells := range t.Rows {
		row("<td", "</td>", cells)
	}
	return b.String() + "</tbody>\n</table></div>"
}
