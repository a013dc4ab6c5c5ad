// Package pattern holds binary patterns, the memories that a network stores.
//
// It measures distances and overlaps, adds noise, draws seeded random sets,
// with exactly prescribed overlaps if need be, and reads and writes patterns as
// text, PBM, PNG and NumPy files. [ReadPictures] makes patterns from photos and
// icons. A seed gives the same patterns on every machine.
package pattern

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.org/itinera/pkg/internal/check"
)

// The limits of a set that is read or drawn.
const (
	maxPixels   = 1 << 28 // over all its patterns
	maxPatterns = 1 << 20
)

// Pattern is a binary picture. Pixel i, which is also neuron i, is in row
// i/Cols and column i%Cols.
type Pattern struct {
	Rows, Cols int
	Bits       []bool // Rows·Cols pixels; true is on
}

// Set is a list of patterns of one size.
type Set []Pattern

// FromOutputs returns the picture of a network's outputs, in which a pixel is
// on if its output is at least 0.5.
func FromOutputs(outputs []float64, rows, cols int) (Pattern, error) {
	if err := check.First("pattern", checkShape(rows, cols), check.Vector("outputs", outputs, rows*cols)); err != nil {
		return Pattern{}, err
	}
	p := blank(rows, cols)
	for i, x := range outputs {
		p.Bits[i] = isOn(x)
	}
	return p, nil
}

func isOn(output float64) bool { return output >= 0.5 }

func blank(rows, cols int) Pattern {
	return Pattern{Rows: rows, Cols: cols, Bits: make([]bool, rows*cols)}
}

// Len returns the number of pixels.
func (p Pattern) Len() int { return len(p.Bits) }

// On returns the number of pixels that are on.
func (p Pattern) On() int {
	count := 0
	for _, on := range p.Bits {
		if on {
			count++
		}
	}
	return count
}

// Outputs returns the pixels as neuron outputs: 1 for on and 0 for off.
func (p Pattern) Outputs() []float64 {
	outputs := make([]float64, len(p.Bits))
	for i, on := range p.Bits {
		if on {
			outputs[i] = 1
		}
	}
	return outputs
}

// Reverse returns a copy with every pixel flipped.
func (p Pattern) Reverse() Pattern {
	bits := make([]bool, len(p.Bits))
	for i, on := range p.Bits {
		bits[i] = !on
	}
	return Pattern{Rows: p.Rows, Cols: p.Cols, Bits: bits}
}

// Reshape cuts a copy of the pixels, in order, into patterns of that size. It
// takes apart a matrix with one pattern a row, or pictures stacked in one.
func (p Pattern) Reshape(rows, cols int) (Set, error) {
	if err := check.First("pattern", p.validate(), checkShape(rows, cols)); err != nil {
		return nil, err
	}
	if p.Len()%(rows*cols) != 0 {
		return nil, fmt.Errorf("pattern: %d pixels do not make a whole number of %d×%d patterns", p.Len(), rows, cols)
	}
	if err := check.First("pattern", checkSize(p.Len()/(rows*cols), rows, cols)); err != nil {
		return nil, err
	}
	return cut(slices.Clone(p.Bits), rows, cols), nil
}

func cut(bits []bool, rows, cols int) Set {
	var set Set
	for chunk := range slices.Chunk(bits, rows*cols) {
		set = append(set, Pattern{Rows: rows, Cols: cols, Bits: chunk})
	}
	return set
}

// String draws the pattern with # for on and . for off, one row a line.
func (p Pattern) String() string {
	var b strings.Builder
	for i, on := range p.Bits {
		if i > 0 && p.Cols > 0 && i%p.Cols == 0 {
			b.WriteByte('\n')
		}
		b.WriteByte(".#"[bit(on)])
	}
	return b.String()
}

// Validate returns an error unless the set holds at least one pattern, and
// all have the same positive Rows and Cols, and that many Bits.
func (s Set) Validate() error {
	if len(s) == 0 {
		return errors.New("pattern: the set is empty; it needs at least one pattern")
	}
	for k, p := range s {
		if err := p.validate(); err != nil {
			return fmt.Errorf("pattern: set[%d]: %w", k, err)
		}
		if p.Rows != s[0].Rows || p.Cols != s[0].Cols {
			return fmt.Errorf("pattern: set[%d] is %d×%d, but set[0] is %d×%d; all must have one size",
				k, p.Rows, p.Cols, s[0].Rows, s[0].Cols)
		}
	}
	return nil
}

func (p Pattern) validate() error {
	if err := checkShape(p.Rows, p.Cols); err != nil {
		return err
	}
	if len(p.Bits) != p.Rows*p.Cols {
		return fmt.Errorf("it has %d Bits; %d Rows by %d Cols need %d", len(p.Bits), p.Rows, p.Cols, p.Rows*p.Cols)
	}
	return nil
}

func checkShape(rows, cols int) error { return checkSize(1, rows, cols) }

// checkSize refuses a set that is empty or too large, without overflow.
func checkSize(count, rows, cols int) error {
	switch {
	case rows < 1 || cols < 1:
		return fmt.Errorf("the size is %d Rows by %d Cols; both must be positive", rows, cols)
	case count < 1 || count > maxPatterns:
		return fmt.Errorf("the Count of patterns is %d; it must be from 1 to %d", count, maxPatterns)
	case rows > maxPixels/cols || count > maxPixels/(rows*cols):
		return fmt.Errorf("%d×%d×%d pixels are past the limit of %d", count, rows, cols, maxPixels)
	}
	return nil
}
