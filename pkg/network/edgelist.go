package network

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/userfile"
)

// ReadGraph reads an edge list: on each line a source, a target and, if there is
// one, a weight. A link goes one way; call [Graph.Undirected] if the file lists
// each pair once.
//
// Cells are parted by commas, semicolons, tabs or spaces. A header may name the
// columns, in any order. It reads what NetworkX, Gephi, igraph and spreadsheets
// save as text, and Matrix Market's coordinate form, gzipped or not.
//
// Neurons may be numbered from 0 or from 1, or have names, which are taken in the
// order in which they first appear. What is assumed or skipped is listed in Warnings.
// The limits are 1 GiB, 2²⁴ neurons and 2²⁷ links.
func ReadGraph(name string) (Graph, error) { return userfile.ParseFile("network", name, parseEdgeList) }

// edgeList is a file as it is being read.
type edgeList struct {
	columns
	separator byte // a space stands for any run of blanks
	width     int  // of the first line of links
	market    bool // Matrix Market
	mirror    float64
	size      int // as declared, or 0
	ids       map[string]int
	names     []string
	links     []Link
	warnings  []string
}

var (
	otherFormat = regexp.MustCompile(`(?i)^\s*(<|\*(vertices|network)|\{|\[\s*[\[{]|(strict\s+)?(di)?graph\s*("?\w*"?\s*)[\[{]|creator\s+")`)
	// NetworkX writes a link's attributes as a Python dictionary.
	weightAttribute = regexp.MustCompile(`['"]weight['"]:\s*(?:np\.\w+\()?([^,})]+)`)
)

func parseEdgeList(content []byte) (Graph, error) {
	if userfile.IsZip(content) {
		return Graph{}, errors.New("this is a workbook or a zip archive; save the edge list as CSV")
	}
	text, guess, err := userfile.Text(content, "an edge list as text")
	if err != nil {
		return Graph{}, err
	}
	if otherFormat.MatchString(text[:min(len(text), 200)]) {
		return Graph{}, errors.New("this looks like GraphML, GML, DOT, Pajek or JSON; save the graph as an edge list")
	}
	e := &edgeList{columns: columns{0, 1, 2, -1}, ids: map[string]int{}}
	if guess != "" {
		e.warn("the text is not Unicode, and was read as %s", guess)
	}
	for number := 1; text != ""; number++ {
		var line string
		line, text = userfile.CutLine(text)
		if err := e.read(line, text); err != nil {
			return Graph{}, fmt.Errorf("line %d: %w", number, err)
		}
	}
	return e.graph()
}

func (e *edgeList) warn(format string, args ...any) {
	e.warnings = append(e.warnings, fmt.Sprintf(format, args...))
}

// holdsCells reports whether a line is more than blanks or a comment.
func holdsCells(line string) bool {
	line = userfile.Trim(line)
	_, comment := userfile.CutComment(strings.TrimPrefix(line, `"`))
	return strings.Trim(line, ",; \t\"\x1a") != "" && (!comment || userfile.IsSpreadsheetError(line))
}

// read takes one line. rest is the text below it.
func (e *edgeList) read(line, rest string) error {
	if !holdsCells(line) {
		return e.readComment(strings.ToLower(userfile.Trim(line)))
	}
	line, attributes, _ := strings.Cut(line, " {")
	line, _, _ = strings.Cut(line, " # ")
	if e.width == 0 {
		if skip, err := e.readHead(line, rest); skip || err != nil {
			return err
		}
	}
	cells := splitCells(line, e.separator)
	cell := func(k int) string {
		if k < 0 || k >= len(cells) {
			return ""
		}
		return cells[k]
	}
	if header, ok := namedColumns(cells); ok && header == e.columns || ok && header.weight < 0 && e.width == 2 {
		return nil // two files were joined
	}
	if cell(e.source) == "" || cell(e.target) == "" {
		return fmt.Errorf("%s lacks a source or a target", userfile.Quote(line))
	}
	if len(cells) > e.width {
		return fmt.Errorf("there are %d cells, but the first line has %d; give every link a weight or none, and quote a name that holds %q",
			len(cells), e.width, string(e.separator))
	}
	link, weight := Link{e.id(cell(e.source)), e.id(cell(e.target)), 1}, cell(e.weight)
	if found := weightAttribute.FindStringSubmatch(attributes); found != nil {
		weight = found[1]
	}
	if weight != "" || e.weight >= 0 && e.weight < e.width {
		var err error
		if link.Weight, err = userfile.Number(weight); err != nil || !check.IsFinite(link.Weight) {
			return fmt.Errorf("the weight %s is not a finite number", userfile.Quote(weight))
		}
	}
	e.links = append(e.links, link)
	mirror := e.mirror
	if strings.EqualFold(cell(e.kind), "undirected") {
		mirror = 1
	}
	if mirror != 0 && link.From != link.To {
		e.links = append(e.links, Link{link.To, link.From, mirror * link.Weight})
	}
	return checkSize(len(e.names), float64(len(e.links)))
}

// readComment looks for Matrix Market's banner.
func (e *edgeList) readComment(line string) error {
	if e.width > 0 || !strings.HasPrefix(line, "%%matrixmarket") {
		return nil
	}
	if !strings.Contains(line, "coordinate") || strings.Contains(line, "complex") {
		return errors.New("only Matrix Market's real coordinate form is an edge list")
	}
	e.market, e.source, e.target = true, 1, 0
	if strings.Contains(line, "skew") {
		e.mirror = -1
	} else if strings.Contains(line, "symmetric") {
		e.mirror = 1
	}
	return nil
}

// readHead finds the layout from a line above the links, or from the first of them.
func (e *edgeList) readHead(line, rest string) (skip bool, err error) {
	var below string
	for rest != "" && !holdsCells(below) {
		below, rest = userfile.CutLine(rest)
	}
	below, _, _ = strings.Cut(below, " {")
	e.separator = separatorOf(line)
	cells, next := splitCells(line, e.separator), splitCells(below, separatorOf(below))
	header, named := namedColumns(cells)
	_, headerBelow := namedColumns(next)
	numbered := func(cells []string) bool {
		return len(cells) > 1 && wholeNumber(cells[0]) >= 0 && wholeNumber(cells[1]) >= 0
	}
	isText := func(cell string) bool { _, err := userfile.Number(cell); return err != nil }
	switch {
	case e.market && e.size == 0:
		if len(cells) != 3 || cells[0] != cells[1] || wholeNumber(cells[0]) < 1 {
			return false, errors.New("the matrix must be square")
		}
		e.size = wholeNumber(cells[0])
		return true, checkSize(e.size, 0)
	case named:
		e.columns, e.width = header, len(cells)
		if header.weight < 0 && len(cells) > 2 {
			e.warn(`no column is named "weight", so every weight is 1`)
		}
		return true, nil
	case strings.HasPrefix(strings.ToLower(userfile.Trim(line)), "sep="):
		return true, nil
	case headerBelow, len(cells) < 2 && len(next) >= 2,
		len(cells) > 1 && !slices.ContainsFunc(cells, func(cell string) bool { return !isText(cell) }) &&
			(numbered(next) || len(cells) > 2 && len(next) > 2 && !isText(next[2])):
		if len(e.warnings) < 5 {
			e.warn("%s was taken as a heading", userfile.Quote(line))
		}
		return true, nil
	case len(cells) > 3:
		return false, fmt.Errorf(`there are %d columns and no header; name those of the "source", "target" and "weight", or read a whole matrix with table.ReadFile`, len(cells))
	}
	e.width = len(cells)
	return false, nil
}

// id numbers the names in the order in which they appear.
func (e *edgeList) id(name string) int {
	id, ok := e.ids[name]
	if !ok {
		id, name = len(e.names), strings.Clone(name)
		e.ids[name], e.names = id, append(e.names, name)
	}
	return id
}

// wholeNumber returns the value of a cell such as 7 or 7.000e+00, or else −1.
func wholeNumber(cell string) int {
	v, err := userfile.Number(cell)
	if err != nil || !(v >= 0 && v < 1<<53) || v != math.Trunc(v) {
		return -1
	}
	return int(v)
}

func (e *edgeList) graph() (Graph, error) {
	if len(e.links) == 0 {
		return Graph{}, errors.New("there are no links")
	}
	numbers := make([]int, len(e.names))
	for id, name := range e.names {
		numbers[id] = wholeNumber(name)
	}
	lowest, highest := slices.Min(numbers), slices.Max(numbers)
	switch text := slices.Index(numbers, -1); {
	case e.market && (lowest < 1 || highest > e.size):
		return Graph{}, fmt.Errorf("the rows and columns must be numbered 1 to %d", e.size)
	case text < 0:
		e.renumber(numbers, lowest, highest)
	case highest >= 0:
		e.warn("%s is not a whole number, so all neurons were taken as names, in the order in which they appear", userfile.Quote(e.names[text]))
	}
	g := NewGraph(len(e.names), e.links)
	if err := cmp.Or(g.err, checkFinite(g)); err != nil {
		return Graph{}, err
	}
	if repeats := len(e.links) - g.Len(); repeats > 0 {
		e.warn("%d links are listed again, and their weights were added", repeats)
	}
	g.Names, g.Warnings = e.names, e.warnings
	return g, nil
}

// renumber puts numbered neurons in order. A number that is in no link is a neuron
// too, unless so many are missing that the numbers must be labels.
func (e *edgeList) renumber(numbers []int, lowest, highest int) {
	var all []int
	if first, last := min(lowest, 1), max(highest, e.size); e.market || last <= 2*len(numbers)+8 {
		for number := first; number <= last; number++ {
			all = append(all, number)
		}
		if first == 1 && !e.market {
			e.warn("there is no neuron 0, so the file was taken to count from 1")
		}
	} else {
		all = slices.Compact(slices.Sorted(slices.Values(numbers)))
		e.warn("only %d of the numbers up to %d are used, so they were taken as labels, in ascending order", len(all), highest)
	}
	for id, number := range numbers {
		numbers[id], _ = slices.BinarySearch(all, number)
	}
	for k, l := range e.links {
		e.links[k].From, e.links[k].To = numbers[l.From], numbers[l.To]
	}
	e.names = make([]string, len(all))
	for i, number := range all {
		e.names[i] = strconv.Itoa(number)
	}
}
