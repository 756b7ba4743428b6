package main

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"os"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/shoal/shoal/internal/workload/report"
)

// A chart has no background, so its colours are those that stand out from both white and near black.
var (
	ink    = color.RGBA{0x76, 0x7f, 0x8b, 0xff}
	blue   = color.RGBA{0x2f, 0x81, 0xf7, 0xff}
	orange = color.RGBA{0xd9, 0x6c, 0x1a, 0xff}
)

const (
	chartWidth = 540 // points, as are the other lengths
	fontSize   = 12
	margin     = 6
)

type chart struct {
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
var charts = map[string]chart{
	"rivals": {title: "Million items a second: one producer, one consumer, one uint64 per call", rowHeight: 27,
		bars: rivalBars},
	"grid": {title: "Speed of calls on the pool itself, over that of a channel", rowHeight: 18, bars: gridBars, par: 1},
}

var longNames = map[string]string{
	"chan": "buffered channel", "mutex": "mutex and slice", "xsync": "xsync MPMCQueue", "lscq": "bytedance lscq",
	"moodycamel": "moodycamel (C++)",
}

func rivalBars(rs rows) (bars []bar) {
	for _, r := range rs {
		if r.Workload != "1:1" {
			continue
		}
		millions := r.ItemsPerSecond / 1e6
		b := bar{cmp.Or(longNames[r.Pool], r.Pool), figure(millions), millions, ink}
		if r.Pool == "shoal" {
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
	return fmt.Sprintf("%d:%d, %s", r.Producers, r.Consumers, bound)
}

func (c chart) save(path, output string) error {
	reports, err := parseReports(output, 1)
	if err != nil {
		return err
	}
	bars := c.bars(reports[0])
	p, err := c.plot(bars)
	if err != nil {
		return err
	}
	canvas := vgsvg.New(chartWidth, c.rowHeight*vg.Length(len(bars))+3*fontSize)
	p.Draw(draw.Crop(draw.New(canvas), margin, -margin, margin, -margin))
	var svg strings.Builder
	if _, err := canvas.WriteTo(&svg); err != nil {
		return err
	}
	// Few readers have the font that the text was laid out in. These have its widths.
	portable := strings.ReplaceAll(svg.String(), "Liberation Sans", "Liberation Sans,Arial,Helvetica,sans-serif")
	return os.WriteFile(path, []byte(portable), 0o644)
}

// plot draws the bars from the top down. Each is labelled with its value, so there is no scale.
func (c chart) plot(bars []bar) (*plot.Plot, error) {
	p := plot.New()
	style := text.Style{
		Color: ink, Handler: p.TextHandler, YAlign: text.YCenter,
		Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: fontSize},
	}
	p.BackgroundColor = nil
	p.Title.Text, p.Title.Padding = c.title, fontSize
	p.Title.TextStyle.Color, p.Title.TextStyle.Font = ink, style.Font

	var names []string
	for i, b := range slices.Backward(bars) {
		length, y := b.value, float64(len(bars)-1-i)
		if c.par > 0 {
			length = math.Log(b.value / c.par)
		}
		box, err := plotter.NewBarChart(plotter.Values{length}, c.rowHeight*0.65)
		if err != nil {
			return nil, err
		}
		box.Horizontal, box.XMin, box.Color, box.LineStyle.Width = true, y, b.colour, 0
		label, err := plotter.NewLabels(plotter.XYLabels{
			XYs: plotter.XYs{{X: max(length, 0), Y: y}}, Labels: []string{b.label},
		})
		if err != nil {
			return nil, err
		}
		label.TextStyle[0], label.Offset.X = style, margin
		p.Add(box, label)
		names = append(names, b.name)
	}
	p.HideX()
	p.NominalY(names...)
	p.Y.Tick.Label.Color, p.Y.Tick.Label.Font = ink, style.Font
	return p, nil
}
