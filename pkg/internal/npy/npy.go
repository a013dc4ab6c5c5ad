// Package npy reads and writes arrays of real numbers in NumPy's format,
// versions 1 to 3, as numpy.lib.format describes it.
//
// It trusts nothing in a header: sizes are checked against the file before
// memory is taken. The npyio module allocates what a header asks for, and
// panics on a damaged one.
package npy

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

const (
	magic     = "\x93NUMPY"
	maxHeader = 1 << 16
	alignment = 64
)

var (
	errCutShort = errors.New("the .npy file is cut short; save it again")

	descrField = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:['"]([^'"]*)['"]|\[)`)
	orderField = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapeField = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([^)]*)\)`)
	realType   = regexp.MustCompile(`^(?:[<>|](?:b1|[iu]1)|[<>](?:[iu][248]|f[248]))$`)
)

// Array is a view of a file's elements.
type Array struct {
	Shape []int
	Len   int // the product of Shape, at least 1

	kind    byte // b, i, u or f
	size    int
	big     bool
	fortran bool
	data    []byte
}

// Is reports whether content begins as a .npy file does.
func Is(content []byte) bool { return bytes.HasPrefix(content, []byte(magic)) }

// Parse checks a whole file, and returns a view of it.
func Parse(content []byte) (Array, error) {
	header, data, err := cutHeader(content)
	if err != nil {
		return Array{}, err
	}
	descr, order, shape := descrField.FindStringSubmatch(header), orderField.FindStringSubmatch(header), shapeField.FindStringSubmatch(header)
	switch {
	case descr == nil || order == nil || shape == nil:
		return Array{}, errors.New("the .npy header lacks its descr, fortran_order or shape; save the file again")
	case descr[1] == "":
		return Array{}, errors.New("the array has named fields; save numpy.lib.recfunctions.structured_to_unstructured(a)")
	case !realType.MatchString(descr[1]):
		return Array{}, fmt.Errorf("the array has dtype %.20q; save booleans, integers or real numbers of up to 64 bits", descr[1])
	}
	a := Array{Len: 1, big: descr[1][0] == '>', kind: descr[1][1], size: int(descr[1][2] - '0'), fortran: order[1] == "True", data: data}
	for _, field := range strings.Fields(strings.ReplaceAll(shape[1], ",", " ")) {
		n, err := strconv.Atoi(strings.TrimSuffix(field, "L")) // Python 2 wrote 3L
		switch {
		case err != nil || n < 0:
			return Array{}, fmt.Errorf("the .npy header has the bad shape (%.60s)", shape[1])
		case n == 0:
			return Array{}, fmt.Errorf("the array is empty: its shape is (%.60s)", shape[1])
		case n > len(data)/a.size/a.Len:
			return Array{}, fmt.Errorf("the shape (%.60s) needs more than %d bytes: %w", shape[1], len(data), errCutShort)
		}
		a.Shape, a.Len = append(a.Shape, n), a.Len*n
	}
	switch extra := len(data) - a.Len*a.size; {
	case extra < 0:
		return Array{}, errCutShort
	case extra > 0:
		return Array{}, fmt.Errorf("%d bytes follow the array; save one array to a file", extra)
	}
	return a, nil
}

// FortranView returns a view of elements that are stored with the first index
// fastest. code is NumPy's, as in "f8". It reports false unless data holds
// exactly that many elements, and at least one.
func FortranView(code string, bigEndian bool, shape []int, data []byte) (Array, bool) {
	if !realType.MatchString("<" + code) {
		return Array{}, false
	}
	a := Array{Shape: shape, Len: 1, kind: code[0], size: int(code[1] - '0'), big: bigEndian, fortran: true, data: data}
	for _, n := range shape {
		if n < 1 || n > len(data)/a.size/a.Len {
			return Array{}, false
		}
		a.Len *= n
	}
	return a, a.Len*a.size == len(data)
}

func cutHeader(content []byte) (header string, data []byte, err error) {
	if !Is(content) || len(content) < len(magic)+6 {
		return "", nil, errCutShort
	}
	rest := content[len(magic)+2:]
	var length uint32
	switch version := content[len(magic)]; version {
	case 1:
		length, rest = uint32(binary.LittleEndian.Uint16(rest)), rest[2:]
	case 2, 3:
		length, rest = binary.LittleEndian.Uint32(rest), rest[4:]
	default:
		return "", nil, fmt.Errorf("the .npy file has version %d; versions 1 to 3 are read", version)
	}
	if length > maxHeader {
		return "", nil, fmt.Errorf("the .npy header has %d bytes; the limit is %d", length, maxHeader)
	}
	if int(length) > len(rest) {
		return "", nil, errCutShort
	}
	return string(rest[:length]), rest[length:], nil
}

// Type returns NumPy's code for the elements, such as "f8".
func (a Array) Type() string { return string(a.kind) + strconv.Itoa(a.size) }

// At returns element i, counted with the last index fastest. exact is false
// for an integer that a float64 cannot hold.
func (a Array) At(i int) (v float64, exact bool) {
	if a.fortran {
		stored := 0
		for axis := len(a.Shape) - 1; axis >= 0; axis-- {
			stored, i = stored*a.Shape[axis]+i%a.Shape[axis], i/a.Shape[axis]
		}
		i = stored
	}
	var bits uint64
	for k, b := range a.data[i*a.size : (i+1)*a.size] {
		if a.big {
			k = a.size - 1 - k
		}
		bits |= uint64(b) << (8 * k)
	}
	switch {
	case a.kind == 'i':
		unused := 64 - 8*a.size
		n := int64(bits<<unused) >> unused
		v = float64(n)
		return v, v < 0x1p63 && int64(v) == n
	case a.kind == 'u':
		v = float64(bits)
		return v, v < 0x1p64 && uint64(v) == bits
	case a.kind == 'b':
		return float64(min(bits, 1)), true
	case a.size == 2:
		return halfFloat(bits), true
	case a.size == 4:
		return float64(math.Float32frombits(uint32(bits))), true
	}
	return math.Float64frombits(bits), true
}

func halfFloat(bits uint64) float64 {
	exponent, fraction := int(bits>>10&31), float64(bits&1023)
	v := math.Ldexp(1024+fraction, exponent-25)
	switch {
	case exponent == 0:
		v = math.Ldexp(fraction, -24)
	case exponent == 31 && fraction == 0:
		v = math.Inf(1)
	case exponent == 31:
		v = math.NaN()
	}
	if bits>>15 == 1 {
		return -v
	}
	return v
}

// Header returns the start of a file whose elements, of NumPy's type descr,
// follow with the last index fastest.
func Header(descr string, shape ...int) []byte {
	var dims strings.Builder
	for _, n := range shape {
		fmt.Fprintf(&dims, "%d, ", n)
	}
	text := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }", descr, dims.String())
	text += strings.Repeat(" ", alignment-1-(len(magic)+4+len(text))%alignment) + "\n"
	return append(binary.LittleEndian.AppendUint16([]byte(magic+"\x01\x00"), uint16(len(text))), text...)
}
