package chart

import (
	"image/color"
	"io"

	"git.sr.ht/~sbinet/gg"
	"gonum.org/v1/plot/vg"
)

const (
	dotsPerInch  = 300
	dotsPerPoint = dotsPerInch / float64(vg.Inch)
)

// WritePNG writes the chart at 300 dots per inch.
func (c *Chart) WritePNG(w io.Writer) error {
	l := c.layOut()
	r := raster{gg.NewContext(int(l.width.Dots(dotsPerInch)+0.5), int(l.height.Dots(dotsPerInch)+0.5))}
	r.SetColor(color.White)
	r.Clear()
	r.SetLineCapButt()
	r.InvertY()
	r.Scale(dotsPerPoint, dotsPerPoint)
	l.draw(r)
	return r.EncodePNG(w)
}

// A raster scales the points of paths by itself, but neither pens nor fonts.
type raster struct{ *gg.Context }

func (r raster) fill(ink color.Color, p path) {
	p.trace(r)
	r.SetColor(ink)
	r.Fill()
}

func (r raster) stroke(with pen, p path) {
	var dashes []float64
	for _, dash := range with.dashes {
		dashes = append(dashes, dash*dotsPerPoint)
	}
	p.trace(r)
	r.SetColor(with.color)
	r.SetLineWidth(with.width * dotsPerPoint)
	r.SetDash(dashes...)
	r.Stroke()
}

func (r raster) print(s span, at vg.Point, angle float64) {
	r.Push()
	defer r.Pop()
	r.Translate(at.X.Points(), at.Y.Points())
	r.Rotate(angle)
	r.Scale(1/dotsPerPoint, -1/dotsPerPoint)
	r.SetColor(Ink)
	r.SetFontFace(face(s.size).FontFace(dotsPerInch))
	r.DrawString(boxed(s.text), 0, 0)
}
