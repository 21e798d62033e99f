package chart

import (
	"bytes"
	"fmt"
	"html"
	"image/color"
	"io"
	"math"
	"strings"

	"gonum.org/v1/plot/vg"
)

// WriteSVG writes the chart as one svg element, which is also a whole file.
func (c *Chart) WriteSVG(w io.Writer) error {
	l, s := c.layOut(), new(svg)
	// A viewer may lack our font. Name those with the same metrics, and hold each text to its width in any other.
	fmt.Fprintf(s, `<svg font-family="Liberation Sans, Arial, Helvetica, sans-serif" width="%.5[1]gpt" height="%.5[2]gpt" viewBox="0 0 %.5[1]g %.5[2]g" xmlns="http://www.w3.org/2000/svg">
<g transform="scale(1, -1) translate(0, -%.5[2]g)">
`, l.width, l.height)
	l.draw(s)
	s.WriteString("</g>\n</svg>\n")
	_, err := s.WriteTo(w)
	return err
}

type svg struct{ bytes.Buffer }

func (s *svg) MoveTo(x, y float64) { fmt.Fprintf(s, `<path d="M%.5g,%.5g`, x, y) }
func (s *svg) LineTo(x, y float64) { fmt.Fprintf(s, "L%.5g,%.5g", x, y) }
func (s *svg) ClosePath()          { s.WriteByte('Z') }

func (s *svg) CubicTo(x1, y1, x2, y2, x, y float64) {
	fmt.Fprintf(s, "C%.5g,%.5g %.5g,%.5g %.5g,%.5g", x1, y1, x2, y2, x, y)
}

func (s *svg) fill(ink color.Color, p path) {
	p.trace(s)
	fmt.Fprintf(s, "\" style=\"fill:%s\" />\n", hex(ink))
}

func (s *svg) stroke(with pen, p path) {
	p.trace(s)
	fmt.Fprintf(s, `" style="fill:none;stroke:%s;stroke-width:%g`, hex(with.color), with.width)
	if with.dashes != nil {
		s.WriteString(";stroke-dasharray:" + strings.Trim(fmt.Sprint(with.dashes), "[]"))
	}
	s.WriteString("\" />\n")
}

func (s *svg) print(text span, at vg.Point, angle float64) {
	turn := ""
	if angle != 0 {
		turn = fmt.Sprintf(" rotate(%.5g %.5g %.5g)", -angle*180/math.Pi, at.X, -at.Y)
	}
	fmt.Fprintf(s, `<text textLength="%.4g" lengthAdjust="spacingAndGlyphs" x="%.5g" y="%.5g" transform="scale(1, -1)%s" style="font-size:%.5gpx;fill:%s">%s</text>`+"\n",
		text.width(), at.X, -at.Y, turn, text.size, hex(Ink), html.EscapeString(strings.Map(inXML, text.text)))
}

// inXML puts a box for a letter that XML forbids even when it is escaped.
func inXML(r rune) rune {
	if r < ' ' && !strings.ContainsRune("\t\n\r", r) || r == 0xfffe || r == 0xffff {
		return '□'
	}
	return r
}

func hex(ink color.Color) string {
	r, g, b, _ := ink.RGBA()
	return fmt.Sprintf("#%02X%02X%02X", r>>8, g>>8, b>>8)
}
