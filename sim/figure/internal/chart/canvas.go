package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
)

// A canvas is a page in one of the formats. Its origin is at the bottom left.
type canvas interface {
	fill(ink color.Color, p path)
	stroke(with pen, p path)
	// print draws text in [Ink] from a point on, turned anticlockwise by an angle in radians.
	print(s span, at vg.Point, angle float64)
}

type pen struct {
	color  color.Color
	width  float64
	dashes []float64
}

// A path is straight lines through points, or a circle around the first if it has a radius.
type path struct {
	points []vg.Point
	closed bool
	radius vg.Length
}

func polygon(corners ...vg.Point) path { return path{points: corners, closed: true} }

func circle(centre vg.Point, radius vg.Length) path {
	return path{points: []vg.Point{centre}, closed: true, radius: radius}
}

// A tracer takes the steps of a path.
type tracer interface {
	MoveTo(x, y float64)
	LineTo(x, y float64)
	CubicTo(x1, y1, x2, y2, x, y float64)
	ClosePath()
}

func (p path) trace(t tracer) {
	x, y, r := p.points[0].X.Points(), p.points[0].Y.Points(), p.radius.Points()
	t.MoveTo(x+r, y)
	for _, next := range p.points[1:] {
		t.LineTo(next.X.Points(), next.Y.Points())
	}
	const k = 4 * (math.Sqrt2 - 1) / 3 // makes a Bézier curve nearly a quarter of a circle
	for quarter, u, v := 0, r, 0.0; quarter < 4 && r > 0; quarter, u, v = quarter+1, -v, u {
		t.CubicTo(x+u-k*v, y+v+k*u, x-v+k*u, y+u+k*v, x-v, y+u)
	}
	if p.closed {
		t.ClosePath()
	}
}

func (p pen) segment(c canvas, x0, y0, x1, y1 vg.Length) {
	p.lines(c, []vg.Point{{X: x0, Y: y0}, {X: x1, Y: y1}})
}

func (p pen) lines(c canvas, lines ...[]vg.Point) {
	for _, points := range lines {
		c.stroke(p, path{points: points})
	}
}

func contains(r vg.Rectangle, p vg.Point) bool {
	return r.Min.X <= p.X && p.X <= r.Max.X && r.Min.Y <= p.Y && p.Y <= r.Max.Y
}

// clip returns the parts of some lines that lie in a rectangle, by Liang and Barsky's method.
func clip(r vg.Rectangle, lines [][]vg.Point) (parts [][]vg.Point) {
	const slack = 1e-6 // keeps a line that runs along an edge
	for _, line := range lines {
		joined := false
		for i := 1; i < len(line); i++ {
			from, step := line[i-1], line[i].Sub(line[i-1])
			enter, leave := vg.Length(0), vg.Length(1)
			for _, edge := range [...]struct{ room, toward vg.Length }{
				{from.X - r.Min.X, -step.X}, {r.Max.X - from.X, step.X}, {from.Y - r.Min.Y, -step.Y}, {r.Max.Y - from.Y, step.Y},
			} {
				if share := (edge.room + slack) / edge.toward; edge.toward > 0 {
					leave = min(leave, share)
				} else if edge.toward < 0 {
					enter = max(enter, share)
				} else if edge.room < -slack {
					leave = -1
				}
			}
			if enter < leave {
				if !joined {
					parts = append(parts, []vg.Point{from.Add(step.Scale(enter))})
				}
				parts[len(parts)-1] = append(parts[len(parts)-1], from.Add(step.Scale(leave)))
			}
			joined = enter < leave && leave == 1
		}
	}
	return parts
}
