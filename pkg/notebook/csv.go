package notebook

import (
	"bytes"
	"encoding/csv"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"example.org/itinera/pkg/internal/csvtext"
	"example.org/itinera/pkg/table"
)

// csv writes the table so that package table reads it back, with its numbers as numbers.
func (t Table) csv() ([]byte, error) {
	records := make([][]string, 1+len(t.Rows))
	for i, heading := range t.Columns {
		cells := make([]string, len(t.Rows))
		for j, row := range t.Rows {
			cells[j] = row[i]
		}
		for _, column := range numericColumns(heading, cells) {
			for j, cell := range column {
				records[j] = append(records[j], cell)
			}
		}
	}
	content, err := writeCSV(records)
	if err != nil || readsBack(content, records) {
		return content, err
	}
	// Package table guesses at titles, footers and misprints, except after this heading.
	records[0] = slices.Insert(records[0], 0, "table row")
	for i, heading := range records[0] {
		if isNumber(heading) {
			records[0][i] = "'" + heading // as a spreadsheet marks text
		}
	}
	for j := 1; j < len(records); j++ {
		records[j] = slices.Insert(records[j], 0, strconv.Itoa(j))
	}
	return writeCSV(records)
}

func writeCSV(records [][]string) ([]byte, error) {
	var content bytes.Buffer
	w := csv.NewWriter(&content)
	for _, record := range records {
		fields := slices.Clone(record)
		for i, cell := range fields {
			if !isNumber(strings.TrimPrefix(cell, "'")) {
				fields[i] = csvtext.Escape(cell)
			}
		}
		_ = w.Write(fields) // w.Error reports it
	}
	w.Flush()
	return content.Bytes(), w.Error()
}

// readsBack reports whether package table finds every heading and row in content.
func readsBack(content []byte, records [][]string) bool {
	read, err := table.Read(bytes.NewReader(content))
	if err != nil {
		return false
	}
	found := slices.Clone(read.Names)
	for _, column := range read.Text {
		found = append(found, column.Name)
	}
	slices.Sort(found)
	rows, _ := read.Values.Dims()
	return rows == len(records)-1 && slices.Equal(found, slices.Sorted(slices.Values(records[0])))
}

var (
	estimate   = regexp.MustCompile(`^\(?(-?[0-9.]+) ± ([0-9.]+)(?:\)(e[-+][0-9]+))?$`)
	percentage = regexp.MustCompile(`^(-?[0-9.]+) ?%$`)
)

// numericColumns returns a column with its heading first. A column of estimates
// becomes two, the values and their errors, and a column of percentages has its
// sign moved to the heading.
func numericColumns(heading string, cells []string) [][]string {
	allMatch := func(form *regexp.Regexp) bool {
		return slices.ContainsFunc(cells, form.MatchString) &&
			!slices.ContainsFunc(cells, func(cell string) bool { return cell != "" && !form.MatchString(cell) })
	}
	extract := func(heading string, form *regexp.Regexp, part string) []string {
		column := []string{heading}
		for _, cell := range cells {
			column = append(column, form.ReplaceAllString(cell, part))
		}
		return column
	}
	switch {
	case allMatch(estimate):
		return [][]string{extract(heading, estimate, "$1$3"), extract(heading+" error", estimate, "$2$3")}
	case allMatch(percentage):
		return [][]string{extract(heading+" (%)", percentage, "$1")}
	}
	return [][]string{append([]string{heading}, cells...)}
}
