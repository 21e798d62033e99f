// Package chart lays out charts, and draws them as SVG, PNG and PDF.
//
// Of gonum/plot it takes only lengths and fonts. The other packages there set up fonts,
// LaTeX and encoding/gob as the program starts, which every command would have to wait for.
package chart

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
)

// A Chart is layers of data on two axes, with a legend below.
type Chart struct {
	Title string
	X, Y  Axis
	// Layers are drawn in order.
	Layers []Layer
	Legend []Entry
	// Note stands below the legend, in small type.
	Note string
	// Width and Height are in inches. Zero means a size that suits the chart.
	Width, Height float64
}

// A Layer is points in one style.
type Layer struct {
	Style
	Points []Point
	// Shift moves the points sideways, in typographic points, so that layers do
	// not hide each other.
	Shift float64
	// Across carries the line on to the left and right edges.
	Across bool
	// Label stands above the right end of the line.
	Label string
}

// A Point is a value, with an error bar if Low < High. A line breaks where Y is NaN.
type Point struct {
	X, Y, Low, High float64
	// Ceiling makes Y an upper limit. It gets no marker, which would read as a value,
	// but a cap with an arrow down to the axis.
	Ceiling bool
}

// An Entry is an item of the legend.
type Entry struct {
	Style
	Text string
}

// Lengths, in typographic points.
const (
	margin     = 8
	textSize   = 10
	smallSize  = 8.5
	tinySize   = 7
	lineHeight = 13
	tickLength = 3.5
	sampleSize = 22 // of a legend's sample of a style
	leastArea  = 72
)

// maxEntries keeps a legend from crowding out the data.
const maxEntries = 48

// A layout says where the parts of a chart go.
type layout struct {
	*Chart
	width, height vg.Length
	area          vg.Rectangle // inside the axes
	left          vg.Length    // of the title, the legend and the note
	x, y          scale
	slanted       bool // the labels of x
	title, note   []string
	legend        []Entry
	columns       []vg.Length // the left edge of each column of the legend
	rows          int
}

func (c *Chart) layOut() layout {
	l := layout{Chart: c, width: 6.5 * vg.Inch, legend: c.Legend}
	if c.Width > 0 {
		l.width = vg.Length(c.Width) * vg.Inch
	}
	var xs, ys []float64
	for _, layer := range c.Layers {
		for _, p := range layer.Points {
			if xs, ys = append(xs, p.X), append(ys, p.Y); p.Low < p.High {
				ys = append(ys, p.Low, p.High)
			} else if p.Ceiling && c.Y.Base == 0 {
				ys = append(ys, 0)
			} else if p.Ceiling {
				ys = append(ys, p.Y/5)
			}
		}
	}
	l.x, l.y = c.X.fit(xs, int(l.width/56)), c.Y.fit(ys, 8)
	l.area.Min.X = margin + lineHeight + 4 + widest(l.y.ticks) + tickLength + 3
	l.area.Max.X = l.width - margin - 6

	below := vg.Length(tickLength + 2*lineHeight + 6)
	if room := l.area.Size().X / vg.Length(len(l.x.ticks)); len(c.X.Names) > 0 && widest(l.x.ticks) > room-4 {
		l.slanted = true
		l.x.thin(int(l.area.Size().X / lineHeight))
		for i, t := range l.x.ticks {
			l.x.ticks[i].label = shorten(t.label, smallSize, 110)
		}
		below += widest(l.x.ticks)*math.Sqrt2/2 - 4
		l.area.Min.X = max(l.area.Min.X, textWidth(l.x.ticks[0].label, smallSize)*math.Sqrt2/2+margin-room/3)
	}
	if l.left = l.area.Min.X; l.width < 5*vg.Inch {
		l.left = margin
	}
	l.title, l.note = wrap(c.Title, textSize, l.area.Max.X-l.left), wrap(c.Note, smallSize, l.area.Max.X-l.left)
	l.layOutLegend()
	l.area.Min.Y = margin + vg.Length(len(l.note)+l.rows)*lineHeight + 4 + below
	above := margin + vg.Length(len(l.title))*lineHeight + 4
	l.height = l.area.Min.Y + 0.62*l.area.Size().X + above
	if c.Height > 0 {
		l.height = max(vg.Length(c.Height)*vg.Inch, l.area.Min.Y+leastArea+above)
	}
	l.height = vg.Length(math.Ceil(float64(l.height)))
	l.area.Max.Y = l.height - above
	return l
}

// layOutLegend fills columns from the top, in as few rows as fit.
func (l *layout) layOutLegend() {
	l.legend = slices.Clone(l.legend)
	if len(l.legend) > maxEntries {
		l.legend = append(l.legend[:maxEntries-1], Entry{Text: "and more"})
	}
	for i, e := range l.legend {
		l.legend[i].Text = shorten(e.Text, smallSize, l.area.Max.X-l.left-sampleSize-4)
	}
	for l.rows = 1; len(l.legend) > 0; l.rows++ {
		const gap = 14
		left := l.left
		l.columns = nil
		for column := range slices.Chunk(l.legend, l.rows) {
			l.columns = append(l.columns, left)
			var width vg.Length
			for _, e := range column {
				width = max(width, textWidth(e.Text, smallSize))
			}
			left += sampleSize + 4 + width + gap
		}
		if left-gap <= l.area.Max.X || len(l.columns) == 1 {
			return
		}
	}
	l.rows = 0
}

func (l *layout) at(x, y float64) vg.Point {
	size := l.area.Size()
	return l.area.Min.Add(vg.Point{X: size.X * vg.Length(l.x.share(x)), Y: size.Y * vg.Length(l.y.share(y))})
}

func (l *layout) draw(c canvas) {
	c.fill(color.White, polygon([]vg.Point{{}, {X: l.width}, {X: l.width, Y: l.height}, {Y: l.height}}...))
	l.drawAxes(c)
	for _, layer := range l.Layers {
		l.drawLayer(c, layer)
	}
	for i, line := range l.title {
		write(c, line, textSize, vg.Point{X: l.left, Y: l.height - margin - vg.Length(i)*lineHeight - 9}, 0, 0)
	}
	top := margin + vg.Length(len(l.note)+l.rows-1)*lineHeight
	for i, e := range l.legend {
		at := vg.Point{X: l.columns[i/l.rows], Y: top - vg.Length(i%l.rows)*lineHeight + 2}
		if e.Line != NoLine {
			e.line().segment(c, at.X, at.Y+3, at.X+sampleSize, at.Y+3)
		}
		e.mark(c, at.Add(vg.Point{X: sampleSize / 2, Y: 3}))
		write(c, e.Text, smallSize, at.Add(vg.Point{X: sampleSize + 4}), 0, 0)
	}
	for i, line := range l.note {
		write(c, line, smallSize, vg.Point{X: l.left, Y: margin + vg.Length(len(l.note)-1-i)*lineHeight - 1}, 0, 0)
	}
}

func (l *layout) drawAxes(c canvas) {
	low, high := l.area.Min, l.area.Max
	grid, frame := pen{color: color.Gray{Y: 0xe8}, width: 0.5}, pen{color: Ink, width: 0.6}
	for _, t := range l.y.ticks {
		y, style := l.at(l.x.from, t.value).Y, grid
		if t.value == 0 {
			style.color = color.Gray{Y: 0xa0}
		}
		style.segment(c, low.X, y, high.X, y)
		frame.segment(c, low.X-tickLength, y, low.X, y)
		write(c, t.label, smallSize, vg.Point{X: low.X - tickLength - 3, Y: y - 3}, 1, 0)
	}
	for _, t := range l.x.ticks {
		x := l.at(t.value, l.y.from).X
		if len(l.X.Names) == 0 {
			grid.segment(c, x, low.Y, x, high.Y)
		}
		frame.segment(c, x, low.Y-tickLength, x, low.Y)
		if l.slanted {
			write(c, t.label, smallSize, vg.Point{X: x + 2, Y: low.Y - tickLength - 7}, 1, math.Pi/4)
		} else {
			write(c, t.label, smallSize, vg.Point{X: x, Y: low.Y - tickLength - 10}, 0.5, 0)
		}
	}
	frame.lines(c, []vg.Point{{X: low.X, Y: high.Y}, low, {X: high.X, Y: low.Y}})
	for _, o := range l.X.Outliers {
		x := l.at(o.gap(), l.y.from).X
		pen{color: color.White, width: 2}.segment(c, x-1.5, low.Y, x+1.5, low.Y)
		frame.lines(c, []vg.Point{{X: x - 3, Y: low.Y - 3}, {X: x, Y: low.Y + 3}}, []vg.Point{{X: x, Y: low.Y - 3}, {X: x + 3, Y: low.Y + 3}})
	}
	base := margin + vg.Length(len(l.note)+l.rows)*lineHeight + 10
	write(c, l.X.Label, textSize, vg.Point{X: (low.X + high.X) / 2, Y: base}, 0.5, 0)
	write(c, l.Y.Label, textSize, vg.Point{X: margin + 9, Y: (low.Y + high.Y) / 2}, 0.5, math.Pi/2)
}

func (l *layout) drawLayer(c canvas, layer Layer) {
	at := func(x, y float64) vg.Point { return l.at(x, y).Add(vg.Point{X: vg.Length(layer.Shift)}) }
	if layer.Line != NoLine {
		lines := [][]vg.Point{nil}
		for _, p := range layer.Points {
			if p.Ceiling || !l.y.holds(p.Y) {
				lines = append(lines, nil)
			} else {
				lines[len(lines)-1] = append(lines[len(lines)-1], at(p.X, p.Y))
			}
		}
		if line := lines[0]; layer.Across && len(line) > 0 {
			lines[0] = slices.Concat([]vg.Point{{X: l.area.Min.X, Y: line[0].Y}}, line, []vg.Point{{X: l.area.Max.X, Y: line[len(line)-1].Y}})
		}
		layer.line().lines(c, clip(l.area, lines)...)
		if line := lines[len(lines)-1]; layer.Label != "" && len(line) > 0 {
			write(c, shorten(layer.Label, tinySize, l.area.Size().X/3), tinySize, line[len(line)-1].Add(vg.Point{Y: 2}), 1, 0)
		}
	}
	bar := pen{color: layer.Color, width: 0.8}
	for _, p := range layer.Points {
		centre := at(p.X, p.Y)
		if layer.Marker == NoMarker || !l.y.holds(p.Y) || !contains(l.area, centre) {
			continue
		}
		if p.Ceiling {
			layer.arrow(c, centre, l.area.Min.Y+1)
			continue
		}
		x, low := centre.X, l.area.Min.Y
		if l.y.holds(p.Low) {
			low = max(low, at(p.X, p.Low).Y)
		}
		if high := min(at(p.X, p.High).Y, l.area.Max.Y); p.Low < p.High && high-low > markerSize {
			bar.lines(c, []vg.Point{{X: x - 2, Y: low}, {X: x + 2, Y: low}, {X: x, Y: low}, {X: x, Y: high}, {X: x - 2, Y: high}, {X: x + 2, Y: high}})
		}
		layer.mark(c, centre)
	}
}
