package chart

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"io"
	"math"
	"strings"
	"time"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// WriteSVG writes the chart as one svg element, which is also a whole file.
func (c *Chart) WriteSVG(w io.Writer) error {
	l := c.layOut()
	canvas := &svgCanvas{Canvas: vgsvg.New(l.width, l.height)}
	l.draw(draw.NewCanvas(canvas, l.width, l.height))
	var drawn bytes.Buffer
	if _, err := canvas.WriteTo(&drawn); err != nil {
		return err
	}
	// A viewer may lack our font. Name those with the same metrics, and hold each
	// text to its width in any other.
	const style = "\n\tstyle=\"font-family:Liberation Sans;font-variant:normal;font-weight:normal;font-style:normal;"
	_, element, _ := strings.Cut(strings.ReplaceAll(drawn.String(), style, ` style="`), "<svg ")
	parts := strings.Split(element, "<text ")
	for i, width := range canvas.widths {
		parts[i+1] = fmt.Sprintf(`textLength="%.4g" lengthAdjust="spacingAndGlyphs" %s`, width, parts[i+1])
	}
	_, err := io.WriteString(w, `<svg font-family="Liberation Sans, Arial, Helvetica, sans-serif" `+strings.Join(parts, "<text "))
	return err
}

// An svgCanvas notes the width of each text.
type svgCanvas struct {
	*vgsvg.Canvas
	widths []vg.Length
}

func (c *svgCanvas) FillString(f font.Face, at vg.Point, text string) {
	c.widths = append(c.widths, span{text: text, size: f.Font.Size}.width())
	c.Canvas.FillString(f, at, text)
}

// WritePNG writes the chart at 300 dots per inch.
func (c *Chart) WritePNG(w io.Writer) error {
	l := c.layOut()
	canvas := vgimg.NewWith(vgimg.UseWH(l.width, l.height), vgimg.UseDPI(300))
	l.draw(draw.NewCanvas(canvas, l.width, l.height))
	_, err := vgimg.PngCanvas{Canvas: canvas}.WriteTo(w)
	return err
}

// WritePDF writes the chart as one page, with its font embedded.
func (c *Chart) WritePDF(w io.Writer) error {
	l := c.layOut()
	doc := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: l.width.Points(), Ht: l.height.Points()}})
	// With no date of its own, the same chart is the same file.
	doc.SetCreationDate(time.Unix(0, 0).UTC())
	doc.SetModificationDate(time.Unix(0, 0).UTC())
	doc.SetCatalogSort(true)
	doc.AddUTF8FontFromBytes("sans", "", bytes.Clone(liberationsansregular.TTF)) // it writes to the bytes
	doc.AddPage()
	l.draw(draw.NewCanvas(&pdfCanvas{doc, l.height.Points()}, l.width, l.height))
	return doc.Output(w)
}

// A pdfCanvas does what charts need of a [vg.Canvas]. The one in package vgpdf
// garbles all text outside Windows-1252, such as Φ, − and ∞.
type pdfCanvas struct {
	doc    *fpdf.Fpdf
	height float64 // fpdf measures y from the top
}

func (c *pdfCanvas) SetLineWidth(w vg.Length) { c.doc.SetLineWidth(w.Points()) }
func (c *pdfCanvas) Rotate(rad float64)       { c.doc.TransformRotate(rad*180/math.Pi, 0, c.height) }
func (c *pdfCanvas) Translate(p vg.Point)     { c.doc.TransformTranslate(p.X.Points(), -p.Y.Points()) }
func (c *pdfCanvas) Scale(x, y float64)       { c.doc.TransformScale(100*x, 100*y, 0, c.height) }
func (c *pdfCanvas) Push()                    { c.doc.TransformBegin() }
func (c *pdfCanvas) Pop()                     { c.doc.TransformEnd() }
func (c *pdfCanvas) Stroke(p vg.Path)         { c.path(p, "D") }
func (c *pdfCanvas) Fill(p vg.Path)           { c.path(p, "F") }

func (c *pdfCanvas) DrawImage(vg.Rectangle, image.Image) { c.doc.SetErrorf("a chart has no images") }

func (c *pdfCanvas) SetLineDash(pattern []vg.Length, offset vg.Length) {
	dashes := make([]float64, len(pattern))
	for i, dash := range pattern {
		dashes[i] = dash.Points()
	}
	c.doc.SetDashPattern(dashes, offset.Points())
}

func (c *pdfCanvas) SetColor(ink color.Color) {
	r, g, b, _ := ink.RGBA()
	for _, set := range []func(r, g, b int){c.doc.SetDrawColor, c.doc.SetFillColor, c.doc.SetTextColor} {
		set(int(r>>8), int(g>>8), int(b>>8))
	}
}

func (c *pdfCanvas) FillString(f font.Face, at vg.Point, text string) {
	c.doc.SetFont("sans", "", f.Font.Size.Points())
	c.doc.Text(at.X.Points(), c.height-at.Y.Points(), strings.Map(func(r rune) rune {
		if !HasGlyphs(string(r)) {
			return '□'
		}
		return r
	}, text))
}

func (c *pdfCanvas) path(path vg.Path, operation string) {
	for _, step := range path {
		switch x, y := step.Pos.X.Points(), c.height-step.Pos.Y.Points(); step.Type {
		case vg.MoveComp:
			c.doc.MoveTo(x, y)
		case vg.LineComp:
			c.doc.LineTo(x, y)
		case vg.ArcComp:
			c.doc.ArcTo(x, y, step.Radius.Points(), step.Radius.Points(), 0, step.Start*180/math.Pi, (step.Start+step.Angle)*180/math.Pi)
		case vg.CloseComp:
			c.doc.ClosePath()
		default:
			c.doc.SetErrorf("a chart has no curves")
		}
	}
	c.doc.DrawPath(operation)
}

// HasGlyphs reports whether the font of PNG and PDF charts can show a text.
func HasGlyphs(text string) bool {
	for _, s := range spans(text, textSize) {
		for _, r := range s.text {
			if glyph, err := typeface().GlyphIndex(nil, r); err != nil || glyph == 0 {
				return false
			}
		}
	}
	return true
}
