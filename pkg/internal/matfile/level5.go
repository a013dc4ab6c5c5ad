package matfile

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"io"
	"slices"

	"example.org/itinera/pkg/internal/userfile"
)

const level5HeaderSize = 128

// The types of data elements that hold other elements.
const (
	matrixType     = 14
	compressedType = 15
)

// numberTypes gives NumPy's code for each type of numeric element. MATLAB stores
// doubles in the smallest type that holds them.
var numberTypes = map[uint32]string{1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}

// The classes of arrays.
const (
	cellClass   = 1
	structClass = 2
	charClass   = 4
	sparseClass = 5
	doubleClass = 6 // the first of the numeric classes
	uint64Class = 15
	opaqueClass = 17
)

const (
	complexFlag = 0x800
	maxDepth    = 16 // of structs within structs
	maxName     = 256
)

// level5Order returns the file's byte order, or nil if it is not of level 5.
func level5Order(content []byte) binary.ByteOrder {
	if len(content) >= level5HeaderSize {
		switch string(content[level5HeaderSize-4 : level5HeaderSize]) {
		case "\x00\x01IM":
			return binary.LittleEndian
		case "\x01\x00MI":
			return binary.BigEndian
		}
	}
	return nil
}

type level5Reader struct {
	order     binary.ByteOrder
	room      int64 // the bytes that may still be unpacked
	variables []Variable
}

// next cuts the first element from data. If there is none, its kind is 0, as is
// that of every later one.
func (r *level5Reader) next(data *[]byte) (kind uint32, body []byte) {
	rest := *data
	*data = nil
	if len(rest) < 8 {
		return 0, nil
	}
	kind = r.order.Uint32(rest)
	size, start := int64(r.order.Uint32(rest[4:])), int64(8)
	end := start + (size+7)&^7
	switch {
	case kind>>16 != 0: // a small element shares eight bytes with its tag
		kind, size, start, end = kind&0xffff, int64(kind>>16), 4, 8
	case kind == compressedType: // which has no padding
		end = start + size
	}
	if start+size > min(end, int64(len(rest))) {
		return 0, nil
	}
	*data = rest[min(end, int64(len(rest))):]
	return kind, rest[start : start+size]
}

func (r *level5Reader) readFile(data []byte) error {
	for len(data) > 0 {
		kind, body := r.next(&data)
		if kind == compressedType {
			element, err := r.inflate(body)
			if err != nil {
				return err
			}
			kind, body = r.next(&element)
		}
		if kind != matrixType {
			return errDamaged
		}
		if err := r.readMatrix(body, "", 0); err != nil {
			return err
		}
	}
	return nil
}

// inflate unpacks one element, whose tag gives its size.
func (r *level5Reader) inflate(packed []byte) ([]byte, error) {
	z, err := zlib.NewReader(bytes.NewReader(packed))
	var tag [8]byte
	if err == nil {
		_, err = io.ReadFull(z, tag[:])
	}
	size := int64(len(tag)) + int64(r.order.Uint32(tag[4:]))
	if err != nil || size > userfile.MaxInflation*int64(len(packed)) {
		return nil, errDamaged
	}
	if r.room -= size; r.room < 0 {
		return nil, fmt.Errorf("once unpacked, %w", userfile.ErrTooLarge)
	}
	// Reading to the end checks the checksum. There may be padding.
	element, err := userfile.ReadAll(io.MultiReader(bytes.NewReader(tag[:]), z), size, size+7)
	if err != nil {
		return nil, errDamaged
	}
	return element, nil
}

// readMatrix adds a variable, or the fields of a struct. A field has no name of
// its own, so it is given one.
func (r *level5Reader) readMatrix(data []byte, name string, depth int) error {
	if len(r.variables) >= maxVariables {
		return errTooMany
	}
	if len(data) == 0 {
		r.variables = append(r.variables, Variable{Name: name, Err: errEmpty})
		return nil
	}
	_, flagBytes := r.next(&data)
	if len(flagBytes) != 8 {
		return errDamaged
	}
	flags := r.order.Uint32(flagBytes)
	class := flags & 0xff
	var shape []int
	if class != opaqueClass {
		_, dims := r.next(&data)
		if len(dims) < 8 || len(dims)%4 != 0 {
			return errDamaged
		}
		for n := range slices.Chunk(dims, 4) {
			shape = append(shape, int(int32(r.order.Uint32(n))))
		}
	}
	kind, own := r.next(&data)
	if kind == 0 || len(own) > maxName {
		return errDamaged
	}
	v := Variable{Name: name + string(own)}
	switch {
	case v.Name == "": // the workspace in which MATLAB keeps its objects
		return nil
	case slices.Contains(shape, 0):
		v.Err = errEmpty
	case class == structClass && slices.Max(shape) == 1 && depth < maxDepth:
		return r.readFields(data, v.Name, depth)
	case class == structClass:
		v.Err = errStructs
	case class == cellClass:
		v.Err = errCell
	case class == charClass:
		v.Err = errText
	case class == sparseClass:
		v.Err = errSparse
	case class < doubleClass || class > uint64Class:
		v.Err = errObject
	case flags&complexFlag != 0:
		v.Err = errComplex
	default:
		kind, numbers := r.next(&data)
		var err error
		if v.Array, err = view(r.order, numberTypes[kind], shape, numbers); err != nil {
			return err
		}
	}
	r.variables = append(r.variables, v)
	return nil
}

func (r *level5Reader) readFields(data []byte, name string, depth int) error {
	_, widthBytes := r.next(&data)
	_, names := r.next(&data)
	if len(widthBytes) != 4 || r.order.Uint32(widthBytes) > maxName {
		return errDamaged
	}
	for field := range slices.Chunk(names, max(1, int(r.order.Uint32(widthBytes)))) {
		kind, body := r.next(&data)
		if kind != matrixType {
			return errDamaged
		}
		field, _, _ = bytes.Cut(field, []byte{0})
		if err := r.readMatrix(body, name+"."+string(field), depth+1); err != nil {
			return err
		}
	}
	return nil
}
