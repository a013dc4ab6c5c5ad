package npy_test

import (
	"testing"

	"example.org/itinera/pkg/internal/npy"
)

func FuzzParse(f *testing.F) {
	f.Add(append(npy.Header("<f2", 2, 1), 0, 0x3c, 0, 0xc0))
	f.Add([]byte("\x93NUMPY\x02\x00\x38\x00\x00\x00{'descr':'>i2', 'fortran_order': True, 'shape': (1L,2)}\n\x00\x01\x00\x02"))
	f.Fuzz(func(t *testing.T, content []byte) {
		a, err := npy.Parse(content)
		if err != nil {
			return
		}
		product := 1
		for _, n := range a.Shape {
			product *= n
		}
		if a.Len != product || a.Len < 1 || a.Len > len(content) {
			t.Fatalf("the shape is %v, and Len %d", a.Shape, a.Len)
		}
		for i := range a.Len {
			a.At(i)
		}
	})
}
