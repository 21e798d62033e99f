package chart

import (
	"bytes"
	"compress/zlib"
	"fmt"
	"hash/crc32"
	"image/color"
	"io"
	"maps"
	"math"
	"slices"
	"strings"

	"golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/vg"
)

// WritePDF writes the chart as one page, with the glyphs that it uses embedded.
// It has no date, so the same chart is the same file.
func (c *Chart) WritePDF(w io.Writer) error {
	l, page := c.layOut(), &pdf{letters: make(map[sfnt.GlyphIndex]rune)}
	l.draw(page)
	objects := append([]string{ // they are numbered from 1
		"<</Type/Catalog/Pages 2 0 R>>",
		"<</Type/Pages/Kids[3 0 R]/Count 1>>",
		fmt.Sprintf("<</Type/Page/Parent 2 0 R/MediaBox[0 0 %.2f %.2f]/Contents 4 0 R/Resources<</Font<</F 5 0 R>>>>>>", l.width, l.height),
		stream(page.Bytes(), ""),
	}, page.font()...)
	file, index := []byte("%PDF-1.4\n%\xe2\xe3\xcf\xd3\n"), "0000000000 65535 f \n"
	for i, object := range objects {
		index += fmt.Sprintf("%010d 00000 n \n", len(file))
		file = fmt.Appendf(file, "%d 0 obj\n%s\nendobj\n", i+1, object)
	}
	_, err := w.Write(fmt.Appendf(file, "xref\n0 %[1]d\n%[2]strailer\n<</Size %[1]d/Root 1 0 R>>\nstartxref\n%[3]d\n%%%%EOF\n", len(objects)+1, index, len(file)))
	return err
}

// A pdf holds the operators of a page, and the letter that each of its glyphs stands for.
type pdf struct {
	bytes.Buffer
	letters map[sfnt.GlyphIndex]rune
}

func (p *pdf) MoveTo(x, y float64) { fmt.Fprintf(p, "%.3f %.3f m ", x, y) }
func (p *pdf) LineTo(x, y float64) { fmt.Fprintf(p, "%.3f %.3f l ", x, y) }
func (p *pdf) ClosePath()          { p.WriteString("h ") }

func (p *pdf) CubicTo(x1, y1, x2, y2, x, y float64) {
	fmt.Fprintf(p, "%.3f %.3f %.3f %.3f %.3f %.3f c ", x1, y1, x2, y2, x, y)
}

func (p *pdf) fill(ink color.Color, outline path) {
	fmt.Fprintf(p, "%s rg ", shares(ink))
	outline.trace(p)
	p.WriteString("f\n")
}

func (p *pdf) stroke(with pen, line path) {
	fmt.Fprintf(p, "%s RG %g w %g 0 d ", shares(with.color), with.width, with.dashes)
	line.trace(p)
	p.WriteString("S\n")
}

func (p *pdf) print(s span, at vg.Point, angle float64) {
	sin, cos := math.Sincos(angle)
	fmt.Fprintf(p, "BT %s rg /F %.3f Tf %.5f %.5f %.5f %.5f %.3f %.3f Tm <", shares(Ink), s.size, cos, sin, -sin, cos, at.X, at.Y)
	for _, r := range boxed(s.text) {
		p.letters[glyph(r)] = r
		fmt.Fprintf(p, "%04X", glyph(r))
	}
	p.WriteString("> Tj ET\n")
}

func shares(ink color.Color) string {
	r, g, b, _ := ink.RGBA()
	return fmt.Sprintf("%.3f %.3f %.3f", float64(r)/0xffff, float64(g)/0xffff, float64(b)/0xffff)
}

// font returns the objects from number 5 on. Texts are spelled in the numbers of
// glyphs, and a map leads back to the letters, for searching and copying.
func (p *pdf) font() []string {
	const em fixed.Int26_6 = 1000 // so that lengths come in the units of PDF
	glyphs := slices.Sorted(maps.Keys(p.letters))
	var widths, letters strings.Builder
	for _, g := range glyphs {
		advance, _ := typeface().GlyphAdvance(nil, g, em, font.HintingNone) // the font is part of the program
		fmt.Fprintf(&widths, "%d[%d]", g, advance)
		fmt.Fprintf(&letters, "1 beginbfchar <%04X> <%04X> endbfchar\n", g, p.letters[g])
	}
	box, _ := typeface().Bounds(nil, em, font.HintingNone)
	m, _ := typeface().Metrics(nil, em, font.HintingNone)
	file, name := subset(glyphs), "+LiberationSans"
	for i, sum := 0, crc32.ChecksumIEEE(file); i < 6; i, sum = i+1, sum/26 { // six capitals tell subsets apart
		name = string('A'+rune(sum%26)) + name
	}
	return []string{
		"<</Type/Font/Subtype/Type0/BaseFont/" + name + "/Encoding/Identity-H/DescendantFonts[6 0 R]/ToUnicode 9 0 R>>",
		"<</Type/Font/Subtype/CIDFontType2/BaseFont/" + name + "/CIDSystemInfo<</Registry(Adobe)/Ordering(Identity)/Supplement 0>>" +
			"/FontDescriptor 7 0 R/CIDToGIDMap/Identity/W[" + widths.String() + "]>>",
		fmt.Sprintf("<</Type/FontDescriptor/FontName/%s/Flags 4/FontBBox[%d %d %d %d]/ItalicAngle 0/Ascent %d/Descent %d/CapHeight %d/StemV 80/FontFile2 8 0 R>>",
			name, box.Min.X, -box.Max.Y, box.Max.X, -box.Min.Y, m.Ascent, -m.Descent, m.CapHeight),
		stream(file, fmt.Sprintf("/Length1 %d", len(file))),
		stream([]byte("/CIDInit /ProcSet findresource begin 12 dict begin begincmap\n"+
			"/CIDSystemInfo <</Registry(Adobe)/Ordering(UCS)/Supplement 0>> def /CMapName /Adobe-Identity-UCS def /CMapType 2 def\n"+
			"1 begincodespacerange <0000> <FFFF> endcodespacerange\n"+letters.String()+
			"endcmap CMapName currentdict /CMap defineresource pop end end\n"), ""),
	}
}

// stream returns an object of compressed data, with more entries in its dictionary.
func stream(data []byte, entries string) string {
	var packed bytes.Buffer
	z := zlib.NewWriter(&packed)
	_, _ = z.Write(data) // a buffer takes all
	_ = z.Close()
	return fmt.Sprintf("<</Filter/FlateDecode/Length %d%s>>\nstream\n%s\nendstream", packed.Len(), entries, &packed)
}
