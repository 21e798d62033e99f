package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
)

// A Style says how points are marked and joined.
type Style struct {
	Color  color.Color
	Line   Line
	Marker Marker
}

// Ink is the colour of text and axes, and Grey that of lines for reference.
var (
	Ink  color.Color = color.Gray{Y: 0x1a}
	Grey color.Color = color.Gray{Y: 0x70}
)

// Colors returns n colours that colour-blind readers can tell apart: those of
// Okabe and Ito less the faint yellow, or a ramp if they are too few.
func Colors(n int) []color.Color {
	distinct := []color.Color{rgb(0x0072b2), rgb(0xd55e00), rgb(0x009e73), rgb(0xcc79a7), rgb(0xe69f00), rgb(0x56b4e9), rgb(0x000000)}
	if n <= len(distinct) {
		return distinct[:n]
	}
	return Ramp(n)
}

// Ramp returns n colours in order of lightness, along the dark part of viridis.
func Ramp(n int) []color.Color {
	stops := []color.RGBA{rgb(0x440154), rgb(0x414487), rgb(0x2a788e), rgb(0x22a884), rgb(0x7ad151), rgb(0xbddf26)}
	colors := make([]color.Color, n)
	for i := range colors {
		x := float64(i) / float64(max(n-1, 1)) * (float64(len(stops)) - 1.5)
		a, b, t := stops[int(x)], stops[int(x)+1], x-math.Floor(x)
		mix := func(p, q uint8) uint8 { return uint8(math.Round(float64(p)*(1-t) + float64(q)*t)) }
		colors[i] = color.RGBA{mix(a.R, b.R), mix(a.G, b.G), mix(a.B, b.B), 0xff}
	}
	return colors
}

func rgb(hex uint32) color.RGBA {
	return color.RGBA{uint8(hex >> 16), uint8(hex >> 8), uint8(hex), 0xff}
}

// A Line is a way to join points.
type Line int

// The kinds of line.
const (
	NoLine Line = iota
	Solid
	Dashed
	Dotted
	DashDot
)

func (s Style) line() pen {
	dashes := [...][]float64{Dashed: {5, 3}, Dotted: {1.2, 2}, DashDot: {7, 2, 1.2, 2}}
	return pen{s.Color, 1.1, dashes[s.Line]}
}

// A Marker is a symbol for a point.
type Marker int

// Besides these, there are the markers that [Shape] returns.
const (
	NoMarker Marker = iota
	Level           // a short horizontal line
	DashedLevel
	Ring    // around another marker
	Cross   // over another marker
	Ceiling // what a Point with that field looks like, for a legend
	firstShape
)

// Shapes is the number of different shapes.
const Shapes = 2 * len(polygons)

// Shape returns the ith marker. Full and hollow ones take turns.
func Shape(i int) Marker { return firstShape + Marker(i%Shapes) }

const markerSize = 2.7

// polygons have about the same area. The one with no corners is a circle.
var polygons = [...]struct {
	corners      int
	turn, radius float64
}{{0, 0, 1}, {4, 0.125, 1.2}, {3, 0.25, 1.35}, {4, 0, 1.25}, {3, 0.75, 1.35}, {3, 0, 1.35}, {3, 0.5, 1.35}}

// arrow draws an upper limit.
func (s Style) arrow(c canvas, top vg.Point, bottom vg.Length) {
	x := top.X
	pen{color: s.Color, width: 0.8}.lines(c, []vg.Point{{X: x - 3, Y: top.Y}, {X: x + 3, Y: top.Y}},
		[]vg.Point{top, {X: x, Y: bottom}}, []vg.Point{{X: x - 2, Y: bottom + 4}, {X: x, Y: bottom}, {X: x + 2, Y: bottom + 4}})
}

func (s Style) mark(c canvas, at vg.Point) {
	switch s.Marker {
	case NoMarker:
		return
	case Level:
		s.line().segment(c, at.X-6, at.Y, at.X+6, at.Y)
		return
	case DashedLevel:
		Style{Color: s.Color, Line: Dashed}.line().segment(c, at.X-10.5, at.Y, at.X+10.5, at.Y)
		return
	case Ring:
		c.stroke(pen{color: s.Color, width: 0.7}, circle(at, 2*markerSize))
		return
	case Cross:
		for _, slope := range []vg.Length{5, -5} {
			pen{color: s.Color, width: 1.1}.segment(c, at.X-5, at.Y-slope, at.X+5, at.Y+slope)
		}
		return
	case Ceiling:
		s.arrow(c, at.Add(vg.Point{Y: 5}), at.Y-5)
		return
	}
	i := int(s.Marker - firstShape)
	shape := polygons[i%len(polygons)]
	outline := polygon()
	if shape.corners == 0 {
		outline = circle(at, markerSize)
	}
	for corner := range shape.corners {
		sin, cos := math.Sincos(2 * math.Pi * (shape.turn + float64(corner)/float64(shape.corners)))
		outline.points = append(outline.points, at.Add(vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale(markerSize*vg.Length(shape.radius))))
	}
	if i%2 == 0 {
		c.fill(s.Color, outline)
		return
	}
	c.fill(color.White, outline)
	c.stroke(pen{color: s.Color, width: 0.9}, outline)
}
