package network

import (
	"regexp"
	"slices"
	"strings"

	"example.org/itinera/pkg/internal/userfile"
)

// columns holds the position of each column of an edge list, or −1. kind says
// whether a link is directed, as Gephi's files do.
type columns struct{ source, target, weight, kind int }

// namedColumns reads cells as a header, if they name a source and a target.
func namedColumns(cells []string) (columns, bool) {
	if len(cells) < 2 || wholeNumber(cells[1]) >= 0 {
		return columns{}, false
	}
	find := func(names ...string) int {
		return slices.IndexFunc(cells, func(cell string) bool {
			return slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(cell, name) })
		})
	}
	c := columns{source: find("source", "from", "src", "pre", "presynaptic", "origin", "node1", "node 1", "neuron1", "neuron 1")}
	if c.source < 0 {
		return columns{}, false
	}
	c.target = find("target", "to", "dst", "dest", "post", "postsynaptic", "destination", "node2", "node 2", "neuron2", "neuron 2")
	c.weight, c.kind = find("weight", "weights", "w", "value", "strength", "synapses"), find("type")
	return c, c.target >= 0
}

var (
	quoted = regexp.MustCompile(`"[^"]*"`)
	// In "0 1 0,5" the comma is a decimal mark.
	spacedWithDecimalComma = regexp.MustCompile(`^\s*[^\s,]+\s+[^\s,]+\s+-?\d+,\d+(?i:e[-+]?\d+)?\s*$`)
)

// separatorOf returns what parts the cells of a line: a space if nothing else does.
func separatorOf(line string) byte {
	line = quoted.ReplaceAllString(userfile.Trim(line), "x")
	for _, separator := range []byte(";\t,|") {
		if strings.IndexByte(line, separator) >= 0 && (separator != ',' || !spacedWithDecimalComma.MatchString(line)) &&
			(separator != '\t' || !strings.Contains(line, ",\t")) {
			return separator
		}
	}
	return ' '
}

// splitCells returns the cells of a line, trimmed and unquoted, without empty ones at its end.
func splitCells(line string, separator byte) []string {
	cells, start, inQuotes := make([]string, 0, 3), 0, false
	for i := 0; i <= len(line); i++ {
		if i < len(line) && line[i] == '"' {
			inQuotes = !inQuotes
		}
		if i < len(line) && (inQuotes || line[i] != separator && (separator != ' ' || line[i] != '\t')) {
			continue
		}
		cell := userfile.Trim(line[start:i])
		if start = i + 1; cell == "" && separator == ' ' {
			continue
		}
		if len(cell) >= 2 && cell[0] == '"' && cell[len(cell)-1] == '"' {
			cell = userfile.Trim(strings.ReplaceAll(cell[1:len(cell)-1], `""`, `"`))
		}
		cells = append(cells, cell)
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}
