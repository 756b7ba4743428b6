package main

import (
	"cmp"
	"errors"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var (
	// A quote is a link whose title names cells of a table: [2.7×](page.md#heading "TABLE: ROW; COLUMN").
	quoteLink = regexp.MustCompile(`\[[^\[\]]*(\]\(\S+ "([\w-]+): ([^;"]+); ([^"]+)"\))`)

	ratioInCell  = regexp.MustCompile(`[\d.]+×`)
	numberInCell = regexp.MustCompile(`\d[\d.]*`)
)

// quote gives each quote the figure of its cell as its text, or the range of its cells.
func (m manual) quote() (err error) {
	for _, p := range m {
		p.text = quoteLink.ReplaceAllStringFunc(p.text, func(link string) string {
			parts := quoteLink.FindStringSubmatch(link)
			figures := m.figures(parts[2], parts[3], parts[4])
			if len(figures) == 0 {
				err = errors.Join(err, fmt.Errorf("%s: no cell has a figure for %s", p.path, link))
				return link
			}
			slices.SortFunc(figures, func(a, b string) int { return cmp.Compare(valueOf(a), valueOf(b)) })
			return "[" + strings.Join(slices.Compact([]string{figures[0], figures[len(figures)-1]}), " to ") + parts[1]
		})
	}
	return err
}

// figures returns the ratio, or else the number, of each matching cell. Where several tables stand between the markers
// of that name, it reads the first that has such a cell.
func (m manual) figures(name, rows, columns string) (figures []string) {
	for _, p := range m {
		_, inside, _, _ := p.cut(name)
		for paragraph := range strings.SplitSeq(inside, "\n\n") {
			lines := strings.Split(strings.TrimSpace(paragraph), "\n")
			titles := cellsOf(lines[0])
			for _, line := range lines[1:] {
				cells := cellsOf(line)
				for i := 1; i < min(len(cells), len(titles)); i++ {
					figure := cmp.Or(ratioInCell.FindString(cells[i]), numberInCell.FindString(cells[i]))
					if figure != "" && matches(rows, cells[0]) && matches(columns, titles[i]) {
						figures = append(figures, figure)
					}
				}
			}
			if len(figures) > 0 {
				return figures
			}
		}
	}
	return nil
}

func cellsOf(line string) []string { return strings.Split(strings.Trim(line, "| "), " | ") }

// matches reports whether the name fits one of the patterns, which " or " separates.
func matches(patterns, name string) bool {
	return slices.ContainsFunc(strings.Split(patterns, " or "), func(pattern string) bool {
		fits, _ := path.Match(pattern, name) // a malformed pattern fits nothing, which quote reports
		return fits
	})
}

func valueOf(figure string) float64 {
	value, _ := strconv.ParseFloat(strings.TrimSuffix(figure, "×"), 64) // a table's figures are numbers
	return value
}
