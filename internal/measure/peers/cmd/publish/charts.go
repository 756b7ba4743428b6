package main

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/shoal/shoal/internal/measure/workload/report"
)

// A chart has no background, so its colours are those that stand out from both white and near black.
var (
	ink    = color.RGBA{0x76, 0x7f, 0x8b, 0xff}
	blue   = color.RGBA{0x2f, 0x81, 0xf7, 0xff}
	orange = color.RGBA{0xd9, 0x6c, 0x1a, 0xff}
)

const (
	chartWidth  = 540 // points, as are the other lengths
	fontSize    = 12
	margin      = 6
	titleHeight = 32
	namesWidth  = 170
	labelsWidth = 50
)

var letters = font.Font{Typeface: "Liberation", Variant: "Sans", Size: fontSize}

type barChart struct {
	title     string
	rowHeight vg.Length
	bars      func(rows) []bar
	// Bars with a par grow from it, either way, on a logarithmic scale. Without one they grow from 0.
	par float64
}

type bar struct {
	name, label string
	value       float64
	colour      color.Color
}

// charts are named after the tables whose figures they show.
var charts = map[string]func(output string) (svg string, err error){
	"everyday": drawCapacities,
	"rivals": barChart{
		title:     "Million items a second: one producer, one consumer, one uint64 per call",
		rowHeight: 27, bars: rivalBars,
	}.svg,
	"grid": barChart{
		title:     "Speed of Pool without handles, over that of a channel (producers:consumers)",
		rowHeight: 18, bars: gridBars, par: 1,
	}.svg,
}

var longNames = map[string]string{
	"chan": "buffered channel", "mutex": "mutex and slice", "xsync": "xsync MPMCQueue", "lscq": "bytedance lscq",
	"moodycamel": "moodycamel (C++)",
	"shoal":      "shoal Pool, with handles", "fifo": "shoal fifo",
}

func rivalBars(rs rows) (bars []bar) {
	for _, r := range rs {
		if r.Workload != "1:1" {
			continue
		}
		millions := r.ItemsPerSecond / 1e6
		b := bar{cmp.Or(longNames[r.Pool], r.Pool), figure(millions), millions, ink}
		if r.Pool == "shoal" || r.Pool == "fifo" {
			b.colour = blue
		}
		bars = append(bars, b)
	}
	slices.SortFunc(bars, func(a, b bar) int { return cmp.Compare(b.value, a.value) })
	return bars
}

func gridBars(rs rows) (bars []bar) {
	for _, r := range rs.of("shoal") {
		b := bar{gridName(r), digits(r.Ratio, 2) + "×", r.Ratio, blue}
		if r.Ratio < 1 {
			b.colour = orange
		}
		bars = append(bars, b)
	}
	return bars
}

func gridName(r report.Row) string {
	bound := "unbounded"
	if _, capacity, ok := strings.Cut(r.Workload, "-cap"); ok {
		bound = "capacity " + capacity
	}
	return fmt.Sprintf("%s, %d:%d", bound, r.Producers, r.Consumers)
}

func (c barChart) svg(output string) (string, error) {
	reports, err := parseReports(output, 1)
	if err != nil {
		return "", err
	}
	bars := c.bars(reports[0])
	return render(c.rowHeight*vg.Length(len(bars))+titleHeight+margin, func(canvas draw.Canvas) error {
		return c.draw(canvas, bars)
	})
}

// render returns the SVG of what paint draws.
func render(height vg.Length, paint func(draw.Canvas) error) (string, error) {
	canvas := vgsvg.New(chartWidth, height)
	if err := paint(draw.New(canvas)); err != nil {
		return "", err
	}
	var svg strings.Builder
	_, err := canvas.WriteTo(&svg)
	// Few readers have the font that the text was laid out in. These have its widths.
	return strings.ReplaceAll(svg.String(), "Liberation Sans", "Liberation Sans,Arial,Helvetica,sans-serif"), err
}

// draw lays the bars out from the top down. Each is labelled with its value, so there is no scale. All text is set from
// the left with room to spare, in case the reader's font is wider.
func (c barChart) draw(canvas draw.Canvas, bars []bar) error {
	p := plot.New()
	p.BackgroundColor = nil
	p.HideAxes()
	for i, b := range bars {
		box, err := plotter.NewBarChart(plotter.Values{c.length(b)}, c.rowHeight*0.65)
		if err != nil {
			return err
		}
		box.Horizontal, box.XMin, box.Color, box.LineStyle.Width = true, float64(-i), b.colour, 0
		p.Add(box)
	}
	area := draw.Crop(canvas, namesWidth, -labelsWidth, margin, -titleHeight)
	p.Draw(area)

	style := text.Style{Color: ink, Handler: p.TextHandler, YAlign: text.YCenter, Font: letters}
	canvas.FillText(style, vg.Point{X: margin, Y: canvas.Max.Y - fontSize}, c.title)
	data := p.DataCanvas(area)
	toX, toY := p.Transforms(&data)
	for i, b := range bars {
		y := toY(float64(-i)) + fontSize/6 // centres the letters, rather than their line
		canvas.FillText(style, vg.Point{X: margin, Y: y}, b.name)
		canvas.FillText(style, vg.Point{X: toX(max(c.length(b), 0)) + margin, Y: y}, b.label)
	}
	return nil
}

func (c barChart) length(b bar) float64 {
	if c.par > 0 {
		return math.Log(b.value / c.par)
	}
	return b.value
}
