package chart

import (
	"math"
	"slices"
	"strings"
	"sync"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/font/sfnt"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

var typeface = sync.OnceValue(func() *opentype.Font {
	f, err := opentype.Parse(liberationsansregular.TTF)
	if err != nil {
		panic(err) // the font is part of the program
	}
	return f
})

func face(size vg.Length) *font.Face {
	return &font.Face{Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, Face: typeface()}
}

// Fonts have few superscripts, or unlike ones, so those are drawn as small digits.
const raised = "0123456789-+"

var superscripts = []rune("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺")

// A span is a stretch of text on one baseline.
type span struct {
	text       string
	size, rise vg.Length
}

func spans(text string, size vg.Length) []span {
	var all []span
	for _, r := range text {
		next := span{string(r), size, 0}
		if i := slices.Index(superscripts, r); i >= 0 {
			next = span{strings.Replace(raised[i:i+1], "-", "−", 1), 0.75 * size, 0.4 * size}
		}
		if last := len(all) - 1; last >= 0 && all[last].rise == next.rise {
			all[last].text += next.text
		} else {
			all = append(all, next)
		}
	}
	return all
}

func (s span) width() vg.Length {
	width := face(s.size).Width(s.text)
	for _, r := range s.text {
		if r >= 0x2e80 { // a viewer draws East Asian letters in a wider font of its own
			width += s.size / 4
		}
	}
	return width
}

func textWidth(text string, size vg.Length) (width vg.Length) {
	for _, s := range spans(text, size) {
		width += s.width()
	}
	return width
}

// write draws text with the given share of its width before the point at, turned
// anticlockwise by an angle in radians.
func write(c canvas, text string, size vg.Length, at vg.Point, before, angle float64) {
	sin, cos := math.Sincos(angle)
	along, up := vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}, vg.Point{X: vg.Length(-sin), Y: vg.Length(cos)}
	end := -vg.Length(before) * textWidth(text, size)
	for _, s := range spans(text, size) {
		end += s.width()
		s.text = strings.TrimLeft(s.text, " ") // SVG would drop them
		c.print(s, at.Add(along.Scale(end-s.width())).Add(up.Scale(s.rise)), angle)
	}
}

// glyph returns the font's number for a letter, or 0 if it has none.
func glyph(r rune) sfnt.GlyphIndex {
	g, _ := typeface().GlyphIndex(nil, r) // 0 with an error
	return g
}

// boxed puts a box for each letter that the font lacks.
func boxed(text string) string {
	return strings.Map(func(r rune) rune {
		if glyph(r) == 0 {
			return '□'
		}
		return r
	}, text)
}

// HasGlyphs reports whether the font of PNG and PDF charts can show a text.
func HasGlyphs(text string) bool {
	return !slices.ContainsFunc(spans(text, textSize), func(s span) bool { return boxed(s.text) != s.text })
}

// shorten cuts out the middle of a text that is too wide, since names often
// differ at their ends.
func shorten(text string, size, width vg.Length) string {
	runes := []rune(text)
	for keep := min(len(runes)/2, 100); keep > 0 && textWidth(text, size) > width; keep-- {
		text = string(runes[:keep]) + "…" + string(runes[len(runes)-keep+1:])
	}
	return text
}

// wrap breaks text into lines, up to a few.
func wrap(text string, size, width vg.Length) []string {
	const most = 5
	var lines []string
	for word := range strings.FieldsSeq(text) {
		if last := len(lines) - 1; last >= 0 && (len(lines) == most || textWidth(lines[last]+" "+word, size) <= width) {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	for i, line := range lines {
		lines[i] = shorten(line, size, width)
	}
	return lines
}
