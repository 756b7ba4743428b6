package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"image/color"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/shoal/shoal/internal/measure/everyday"
	"github.com/shoal/shoal/internal/measure/workload/report"
)

// everydayQueues are shoal's contenders in the suite.
var everydayQueues = []struct {
	name, title string
	colour      color.Color
	glyph       draw.GlyphDrawer
}{{"fifo", "fifo", orange, draw.RingGlyph{}}, {"shoal", "Pool", blue, draw.CrossGlyph{}}}

func parseEveryday(output string) (*report.Everyday, error) {
	var r report.Report
	if err := json.Unmarshal([]byte(output), &r); err != nil {
		return nil, err
	}
	if r.Everyday == nil || len(r.Everyday.Cells) == 0 {
		return nil, errors.New("the report lacks the everyday suite")
	}
	return r.Everyday, nil
}

// bands has a row per band, with the geometric mean and the worst cell of each queue.
func bands(output string) (string, error) {
	suite, err := parseEveryday(output)
	if err != nil {
		return "", err
	}
	t := newTable("speed over a channel's")
	for _, queue := range everydayQueues {
		for _, s := range suite.Bands {
			if s.Pool == queue.name {
				t.set(s.Band, queue.title+", mean", speedup(1, s.Mean))
				t.set(s.Band, queue.title+", worst", speedup(1, s.Worst.Ratio))
			}
		}
	}
	return t.String(), nil
}

// drawCapacities plots the ratio of each stream against its capacity, both on logarithmic scales.
func drawCapacities(output string) (svg string, err error) {
	suite, err := parseEveryday(output)
	if err != nil {
		return "", err
	}
	p := plot.New()
	p.BackgroundColor = nil
	p.Title.Text, p.X.Label.Text = "Speed over a channel's: a mark for each everyday stream", "capacity"
	p.Title.TextStyle.Color, p.Title.TextStyle.Font = ink, letters
	p.Legend.TextStyle.Color, p.Legend.TextStyle.Font = ink, letters
	p.Legend.Top, p.Legend.Left, p.Legend.XOffs = true, true, margin
	setScale(&p.X, 1, 1<<16, 4, "")
	setScale(&p.Y, 0.5, 8, 2, "×")

	par := &plotter.Line{XYs: plotter.XYs{{X: p.X.Min, Y: 1}, {X: p.X.Max, Y: 1}}}
	par.Color, par.Width, par.Dashes = ink, 1, []vg.Length{4, 4}
	p.Add(par)
	for _, queue := range everydayQueues {
		points := streams(suite.Cells, queue.name)
		if len(points) == 0 {
			return "", fmt.Errorf("the report has no stream of %s", queue.name)
		}
		marks := &plotter.Scatter{XYs: points, GlyphStyle: draw.GlyphStyle{Color: queue.colour, Radius: 2.5, Shape: queue.glyph}}
		line := &plotter.Line{XYs: trend(points), LineStyle: draw.LineStyle{Color: queue.colour, Width: 2}}
		p.Add(marks, line)
		p.Legend.Add(queue.title, marks, line)
	}
	p.Legend.Add("channel", par)
	return render(chartWidth*0.55, func(canvas draw.Canvas) error {
		p.Draw(draw.Crop(canvas, margin, -3*margin, margin, -margin))
		return nil
	})
}

// setScale makes the axis logarithmic, from at most least to at least most, with a label at each power of the base.
func setScale(axis *plot.Axis, least, most, base float64, suffix string) {
	axis.Scale, axis.Min, axis.Max = plot.LogScale{}, least, most
	axis.Color, axis.Tick.Color, axis.Tick.Label.Color, axis.Label.TextStyle.Color = ink, ink, ink, ink
	axis.Tick.Label.Font, axis.Label.TextStyle.Font = letters, letters
	axis.Tick.Marker = plot.TickerFunc(func(from, to float64) (ticks []plot.Tick) {
		for at := math.Pow(base, math.Ceil(math.Log2(from)/math.Log2(base))); at <= to; at *= base {
			ticks = append(ticks, plot.Tick{Value: at, Label: strconv.FormatFloat(at, 'f', -1, 64) + suffix})
		}
		return ticks
	})
}

func streams(cells []everyday.Result, pool string) (points plotter.XYs) {
	for _, r := range cells {
		if r.Pool == pool && r.Cell.Life == 0 {
			points = append(points, plotter.XY{X: float64(r.Cell.Capacity), Y: r.Ratio})
		}
	}
	return points
}

// trend returns the geometric mean of the points whose capacities lie between each two powers of four.
func trend(points plotter.XYs) (means plotter.XYs) {
	for least := 1.0; least <= 1<<16; least *= 4 {
		var x, y, n float64
		for _, point := range points {
			if least <= point.X && point.X < 4*least {
				x, y, n = x+math.Log(point.X), y+math.Log(point.Y), n+1
			}
		}
		if n > 0 {
			means = append(means, plotter.XY{X: math.Exp(x / n), Y: math.Exp(y / n)})
		}
	}
	return means
}
