package cli

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/shoal/shoal/internal/measure/everyday"
	"github.com/shoal/shoal/internal/measure/workload"
	"github.com/shoal/shoal/internal/measure/workload/catalog"
	"github.com/shoal/shoal/internal/measure/workload/report"
)

// everydaySuite stands for the suite among the others. Its workloads are drawn, not listed.
var everydaySuite = catalog.Suite{Name: "everyday", About: "programs as users write them, drawn from a seed"}

const (
	// The short form, which runs by default, has one cell of each shape in each band, and shorter turns.
	fullCells, shortCells   = 12, 6
	fullRounds, shortRounds = 5, 3
	maxCells                = 10_000
	// The suite has many cells, so each turn gets only a share of -duration.
	turnsPerDuration = 40
)

// An everydayPlan is the suite as the flags ask for it.
type everydayPlan struct {
	seed   uint64
	cells  []everyday.Cell
	pools  []string
	rounds int
	turn   time.Duration
	short  bool // prints only the bands
}

// planEveryday returns nil if the flags ask for workloads or pools that the suite does not have.
func planEveryday(opts options, chosen []workload.Contender) *everydayPlan {
	p := &everydayPlan{
		seed: opts.seed, pools: everyday.Contenders(), rounds: fullRounds, turn: opts.duration / turnsPerDuration,
		short: opts.suites == nil && !opts.list,
	}
	if opts.pools != nil {
		p.pools = nil
		for _, contender := range chosen {
			if slices.Contains(everyday.Contenders(), contender.Name) {
				p.pools = append(p.pools, contender.Name)
			}
		}
	}
	if opts.setsWorkloads() || len(p.pools) == 0 || p.short && opts.pools != nil {
		return nil
	}
	perBand := fullCells
	if p.short {
		perBand, p.rounds, p.turn = shortCells, shortRounds, p.turn/2
	}
	if opts.cells != nil {
		perBand = *opts.cells
	}
	p.cells = everyday.Draw(p.seed, perBand)
	return p
}

func (p *everydayPlan) list(text *strings.Builder) {
	fmt.Fprintf(text, "%s: %s\n", everydaySuite.Name, everydaySuite.About)
	writeNames(text, "pools", p.pools, func(name string) string { return name })
}

// measure adds each cell to the results as soon as it is measured, so that an interrupt loses only one.
func (p *everydayPlan) measure(ctx context.Context, results *report.Report, text io.Writer, status *progress) error {
	_, err := fmt.Fprintf(text, "\n%s: %s (-suite %[1]s -seed %[3]d -cells %d)\n",
		everydaySuite.Name, everydaySuite.About, p.seed, len(p.cells)/len(everyday.Bands()))
	results.Everyday = &report.Everyday{Seed: p.seed}
	for i := 0; i < len(p.cells) && err == nil; i++ {
		status.begin(p.cells[i].Name())
		var rows []everyday.Result
		rows, err = everyday.Measure(ctx, p.cells[i], p.pools, p.rounds, p.turn)
		status.clear()
		if results.Everyday.Add(rows); err == nil && !p.short {
			err = report.WriteCell(text, rows)
		}
	}
	if len(results.Everyday.Bands) > 0 {
		if failed := results.Everyday.WriteBands(text); err == nil {
			err = failed
		}
	}
	return err
}
