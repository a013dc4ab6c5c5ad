package webpaint

import (
	"bytes"
	"compress/zlib"
	"encoding/base64"
	"encoding/json"
	"image"
	"math"
	"strconv"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/scene"
)

// number is written as null if it is not finite.
type number float64

func (n number) MarshalJSON() ([]byte, error) { return n.appendTo(nil), nil }

func (n number) appendTo(text []byte) []byte {
	switch v := float64(n); {
	case !check.IsFinite(v):
		return append(text, "null"...)
	case v == math.Trunc(v) && math.Abs(v) < 1e15:
		return strconv.AppendInt(text, int64(v), 10)
	default:
		return strconv.AppendFloat(text, v, 'g', -1, 64)
	}
}

func numbers(digits int, values ...float64) []number {
	converted := make([]number, len(values))
	for i, v := range values {
		converted[i] = number(scene.Rounded(v, digits))
	}
	return converted
}

// readings rounds values on a scale to the given digits, and to as many more as
// its range is narrow. Whole numbers stay whole.
func readings(s *scene.Scale, digits int, values []float64) packed {
	lo, hi := s.Value(s.Lo), s.Value(s.Hi)
	if narrowness := math.Log10(max(math.Abs(lo), math.Abs(hi)) / (hi - lo)); narrowness > 0 {
		digits = min(digits+int(math.Round(narrowness)), 15)
	}
	rounded := numbers(digits, values...)
	for i, v := range values {
		if v == math.Trunc(v) && math.Abs(v) < 1e15 {
			rounded[i] = number(v)
		}
	}
	return pack(rounded)
}

// packed is a JSON array of numbers; or, if that is long, a string that holds
// it compressed by zlib, in base64.
type packed = json.RawMessage

func pack[T int | number](values []T) packed {
	text := []byte("[")
	for _, v := range values {
		text = append(number(v).appendTo(text), ',')
	}
	text = append(bytes.TrimSuffix(text, []byte(",")), ']')
	if len(text) < 400 {
		return text
	}
	var compressed bytes.Buffer
	w := zlib.NewWriter(&compressed)
	_, _ = w.Write(text) // a bytes.Buffer takes everything
	_ = w.Close()
	return packed(`"` + base64.StdEncoding.EncodeToString(compressed.Bytes()) + `"`)
}

// packPieces writes each piece's length, and then its points as steps from the point before.
func packPieces(pieces [][]scene.Vec, mesh, dims int) packed {
	var stream []int
	var last [3]int
	for _, piece := range pieces {
		stream = append(stream, len(piece))
		for _, v := range piece {
			for k := range dims {
				next := int(math.Round(v[k] * float64(mesh)))
				stream, last[k] = append(stream, next-last[k]), next
			}
		}
	}
	return pack(stream)
}

// packCloud lays a mesh over a square cover, and writes the steps between the
// numbers of the cells that hold something, counted row by row from the top.
func packCloud(cover *image.Alpha, mesh int) packed {
	side, occupied := cover.Stride, make([]bool, mesh*mesh)
	for i, on := range cover.Pix {
		if on != 0 {
			occupied[(2*(i/side)+1)*mesh/(2*side)*mesh+(2*(i%side)+1)*mesh/(2*side)] = true
		}
	}
	var steps []int
	last := 0
	for cell, on := range occupied {
		if on {
			steps, last = append(steps, cell-last), cell
		}
	}
	return pack(steps)
}
