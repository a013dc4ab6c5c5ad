// Package matfile reads arrays of real numbers from MATLAB's MAT-files of levels
// 4 and 5, which is what save writes up to its option -v7.
//
// It trusts nothing in a file: sizes are checked against the bytes that are
// there before memory is taken.
package matfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"

	"example.org/itinera/pkg/internal/npy"
)

var errDamaged = errors.New("the .mat file is damaged or cut short; save it again")

// A Variable is a named array, or a field of a struct, as in "run.x".
type Variable struct {
	Name  string
	Array npy.Array
	// Err, if not nil, says why there is no Array.
	Err error
}

// Is reports whether content begins as a MAT-file does.
func Is(content []byte) bool {
	_, _, isLevel4 := level4Header(content)
	return isLevel4 || level5Order(content) != nil || bytes.HasPrefix(content, []byte("MATLAB 5.0 MAT")) || isHDF5(content)
}

// isHDF5 looks at the version too, since early files of that kind say "7.0".
func isHDF5(content []byte) bool {
	return bytes.HasPrefix(content, []byte("MATLAB 7.3 MAT")) ||
		len(content) >= level5HeaderSize && string(content[level5HeaderSize-4:level5HeaderSize]) == "\x00\x02IM"
}

// Parse returns the variables in the order of the file. If they unpack to more
// than limit bytes, the error wraps [userfile.ErrTooLarge].
func Parse(content []byte, limit int64) ([]Variable, error) {
	if isHDF5(content) {
		return nil, errors.New("the file is a MATLAB 7.3 file, which is HDF5; in MATLAB, load it and save it again with save(name, '-v7')")
	}
	if order := level5Order(content); order != nil {
		r := level5Reader{order: order, room: limit}
		err := r.readFile(content[level5HeaderSize:])
		return r.variables, err
	}
	return parseLevel4(content)
}

// Why a variable has no array.
var (
	errComplex = errors.New("complex; save its real and imaginary parts")
	errSparse  = errors.New("sparse; save full() of it")
	errText    = errors.New("text")
	errEmpty   = errors.New("empty")
	errCell    = errors.New("a cell array; save cell2mat() of it")
	errStructs = errors.New("an array of structs; save its fields as matrices")
	errObject  = errors.New("a table or another object; save table2array() of it, or use writetable")
)

// view returns the array of that shape, stored by columns, whose elements have
// NumPy's type code, such as "f8".
func view(order binary.ByteOrder, code string, shape []int, data []byte) (npy.Array, error) {
	array, ok := npy.FortranView(code, order == binary.BigEndian, shape, data)
	if !ok {
		return npy.Array{}, errDamaged
	}
	return array, nil
}

const level4HeaderSize = 20

// level4Header returns a variable's type, rows, columns, imaginary flag and
// length of name. Level 4 has no signature, so each must make sense.
func level4Header(content []byte) (fields [5]int, order binary.ByteOrder, ok bool) {
	if len(content) < level4HeaderSize {
		return fields, nil, false
	}
	for machine, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		for k := range fields {
			fields[k] = int(int32(order.Uint32(content[4*k:])))
		}
		kind, length := fields[0]-1000*machine, fields[4]
		if kind >= 0 && kind <= 52 && kind%10 <= 2 && fields[1] >= 0 && fields[2] >= 0 && (fields[3] == 0 || fields[3] == 1) &&
			length > 1 && length <= len(content)-level4HeaderSize && bytes.IndexByte(content[level4HeaderSize:], 0) == length-1 {
			return fields, order, true
		}
	}
	return fields, nil, false
}

func parseLevel4(content []byte) ([]Variable, error) {
	var variables []Variable
	for len(content) > 0 {
		fields, order, ok := level4Header(content)
		if !ok {
			return nil, errDamaged
		}
		kind, rows, cols, parts := fields[0]%100, fields[1], fields[2], 1+fields[3]
		name, rest := content[level4HeaderSize:][:fields[4]-1], content[level4HeaderSize+fields[4]:]
		code := [...]string{"f8", "f4", "i4", "i2", "u2", "u1"}[kind/10]
		size := parts * int(code[1]-'0')
		if rows > 0 && cols > len(rest)/size/rows {
			return nil, errDamaged
		}
		v := Variable{Name: string(name)}
		switch {
		case kind%10 == 1:
			v.Err = errText
		case kind%10 == 2:
			v.Err = errSparse
		case parts == 2:
			v.Err = errComplex
		case rows*cols == 0:
			v.Err = errEmpty
		default:
			v.Array, v.Err = view(order, code, []int{rows, cols}, rest[:rows*cols*size])
		}
		if variables, content = append(variables, v), rest[rows*cols*size:]; len(variables) > maxVariables {
			return nil, errTooMany
		}
	}
	return variables, nil
}

const maxVariables = 1 << 16

var errTooMany = fmt.Errorf("the file has more than %d variables and fields; save only those that you need", maxVariables)
