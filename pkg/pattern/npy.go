package pattern

import (
	"fmt"

	"example.org/itinera/pkg/internal/npy"
)

func parseNPY(content []byte) (Set, error) {
	array, err := npy.Parse(content)
	if err != nil {
		return nil, err
	}
	if n := len(array.Shape); n < 1 || n > 3 {
		return nil, fmt.Errorf("the array has %d dimensions; reshape it to (patterns, rows, columns)", n)
	}
	shape := [3]int{1, 1, 1}
	copy(shape[3-len(array.Shape):], array.Shape)
	if err := checkSize(shape[0], shape[1], shape[2]); err != nil {
		return nil, err
	}
	if isColourPicture(array) {
		return nil, fmt.Errorf("the array, of shape %v, looks like one picture with colour channels; save it as PNG, or save one channel, "+
			"as in a[:, :, 0] == 0. If it is %d patterns, save a.astype('int8')", array.Shape, shape[0])
	}
	bits := make([]bool, array.Len)
	var hasZero, hasMinus bool
	for i := range bits {
		v, _ := array.At(i)
		bits[i], hasZero, hasMinus = v == 1, hasZero || v == 0, hasMinus || v == -1
		if (v != 1 && v != 0 && v != -1) || (hasZero && hasMinus) {
			return nil, fmt.Errorf("pattern %d, row %d, column %d is %v; pixels are all 0 and 1, or all -1 and 1, so save a comparison such as a > 0",
				i/(shape[1]*shape[2])+1, i/shape[2]%shape[1]+1, i%shape[2]+1, v)
		}
	}
	return cut(bits, shape[1], shape[2]), nil
}

// isColourPicture tells (rows, columns, RGB or RGBA) from patterns that are three
// or four pixels wide, as far as can be done. A picture has the float32 of
// matplotlib, or values past 0 and 1, or mostly equal channels.
func isColourPicture(a npy.Array) bool {
	if len(a.Shape) != 3 || a.Shape[0] == 1 || a.Shape[2] != 3 && a.Shape[2] != 4 || a.Type() == "i1" { // WriteFile's type
		return false
	}
	channels, grey, shaded := a.Shape[2], 0, false
	for i := 0; i < a.Len; i += channels {
		pixel := [4]float64{3: 1}
		for k := range channels {
			if pixel[k], _ = a.At(i + k); pixel[k] < 0 {
				return false
			}
			shaded = shaded || pixel[k] != 0 && pixel[k] != 1
		}
		if pixel[0] == pixel[1] && pixel[1] == pixel[2] && (pixel[3] == 1 || pixel[0] == 0) {
			grey++
		}
	}
	return shaded || a.Type() == "f4" || 4*grey > 3*a.Len/channels
}

func encodeNPY(set Set) []byte {
	// Signed, so that 2*a-1 in NumPy gives -1 and not 255.
	content := npy.Header("|i1", len(set), set[0].Rows, set[0].Cols)
	for _, p := range set {
		for _, on := range p.Bits {
			content = append(content, bit(on))
		}
	}
	return content
}

func bit(on bool) byte {
	if on {
		return 1
	}
	return 0
}
