package sweep

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"example.org/itinera/pkg/internal/check"
)

const (
	// maxCells is the most numbers, 1 GiB, in the table of a result.
	maxCells   = 1 << 27
	maxColumns = 1 << 16
	// replicateAxis names the axis that every sweep has after those of its grid.
	replicateAxis = "replicate"
)

// layout numbers the rows of a sweep. The last axis is the replicate, and it
// changes fastest.
type layout struct {
	axes    []Axis
	strides []int
	rows    int
	columns []string
	places  map[string]int // of the columns, by name
	seed    uint64
}

func newLayout(grid Grid, replicates int, columns []string, seed uint64) (*layout, error) {
	if len(columns) == 0 {
		return nil, errors.New("sweep: Columns is empty; name each value that the function returns")
	}
	if len(columns) > maxColumns {
		return nil, fmt.Errorf("sweep: there are too many Columns; the limit is %d", maxColumns)
	}
	if err := check.First("sweep", check.Positive("Replicates", replicates), check.AtMost("Replicates", replicates, maxAxis)); err != nil {
		return nil, err
	}
	l := &layout{rows: 1, columns: slices.Clone(columns), places: map[string]int{}, seed: seed}
	for c, name := range columns {
		l.places[name] = c
	}
	for _, axis := range grid {
		if err := axis.Validate(); err != nil {
			return nil, fmt.Errorf("sweep: %w", err)
		}
		l.axes = append(l.axes, List(axis.Name, axis.Values...))
	}
	numbers := make([]float64, replicates)
	for i := range numbers {
		numbers[i] = float64(i)
	}
	l.axes = append(l.axes, Axis{Name: replicateAxis, Values: numbers})
	if err := checkNames(append(l.axisNames(), columns...)); err != nil {
		return nil, err
	}
	l.strides = make([]int, len(l.axes))
	limit := maxCells / (len(l.axes) + len(columns))
	for k, axis := range slices.Backward(l.axes) {
		if len(axis.Values) > limit/l.rows {
			return nil, fmt.Errorf("sweep: the grid and Replicates give more than %d points, the limit for %d axes and %d Columns",
				limit, len(grid), len(columns))
		}
		l.strides[k] = l.rows
		l.rows *= len(axis.Values)
	}
	return l, nil
}

func (a Axis) check() error {
	const count = "the number of values"
	if err := firstError(a.err, check.Positive(count, len(a.Values)), check.AtMost(count, len(a.Values), maxAxis),
		check.AllFinite("Values", a.Values)); err != nil {
		return err
	}
	sorted := slices.Sorted(slices.Values(a.Values))
	for i, v := range sorted[1:] {
		if v == sorted[i] {
			return fmt.Errorf("the value %v comes twice; use Replicates to repeat a point", v)
		}
	}
	return nil
}

func checkNames(names []string) error {
	seen := make(map[string]bool, len(names))
	for _, name := range names {
		switch {
		case name == "" || !utf8.ValidString(name):
			return fmt.Errorf("sweep: an axis or column is named %q; a name must be UTF-8 text, and not empty", name)
		case seen[name] && name == replicateAxis:
			return fmt.Errorf("sweep: the name %q is kept for the number of the replicate; choose another", name)
		case seen[name]:
			return fmt.Errorf("sweep: two axes or columns are named %q; rename one", name)
		}
		seen[name] = true
	}
	return nil
}

func (l *layout) axisNames() []string {
	names := make([]string, len(l.axes))
	for k, axis := range l.axes {
		names[k] = axis.Name
	}
	return names
}

// axis returns the position of the named axis.
func (l *layout) axis(name string) (int, error) {
	for k := range l.axes {
		if l.axes[k].Name == name {
			return k, nil
		}
	}
	return 0, fmt.Errorf("sweep: there is no axis %q; the axes are %s", name, listNames(l.axisNames()))
}

// index returns where a row lies along axis k.
func (l *layout) index(row, k int) int { return row / l.strides[k] % len(l.axes[k].Values) }

func (l *layout) value(row, k int) float64 { return l.axes[k].Values[l.index(row, k)] }

// replicate returns the position of the replicate axis.
func (l *layout) replicate() int { return len(l.axes) - 1 }

// listNames quotes the first few names, for a message.
func listNames(names []string) string {
	const shown = 12
	var quoted []string
	for _, name := range names[:min(len(names), shown)] {
		quoted = append(quoted, fmt.Sprintf("%q", name))
	}
	if len(names) > shown {
		quoted = append(quoted, fmt.Sprintf("and %d more", len(names)-shown))
	}
	return strings.Join(quoted, ", ")
}
