package site

import (
	"compress/gzip"
	"fmt"
	"io"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"
)

func TestDenseDataAreSampledAndPackedIfTheyFit(t *testing.T) {
	for rows, packed := range map[int]bool{12_000: true, 60_000: false} {
		var full strings.Builder
		full.WriteString("panel,series,t,x\n1,\"fixed,\npoint\",0,0.5\n")
		random, isRow := rand.New(rand.NewPCG(1, 2)), map[string]bool{}
		for i := range rows {
			row := fmt.Sprintf("1,orbit,%d,%v\n", i, float64(i%4)+random.Float64()/2) // period 4
			full.WriteString(row)
			isRow[row] = true
		}
		dir := t.TempDir()
		write(t, dir, "f.csv", full.String())
		dense, err := reduceData(t.Context(), filepath.Join(dir, "f"))
		if err != nil || dense.Rows != rows+1 || dense.Packed != packed {
			t.Fatalf("%d rows give %+v, %v", rows, dense, err)
		}
		isGone(t, dir, "f.csv")

		sample, keptShortSeries := strings.CutPrefix(read(t, dir, "f.sample.csv"), "panel,series,t,x\n1,\"fixed,\npoint\",0,0.5\n")
		phases := map[byte]int{}
		for row := range strings.Lines(sample) {
			if !isRow[row] {
				t.Fatalf("%q is not in the data", row)
			}
			phases[row[strings.LastIndex(row, ",")+1]]++
		}
		if !keptShortSeries || strings.Count(sample, "\n") != dense.Sampled-1 || len(sample) > sampleSize*11/10 {
			t.Errorf("the sample of %+v has %d bytes", dense, len(sample))
		}
		if least := min(phases['0'], phases['1'], phases['2'], phases['3']); least < dense.Sampled/5 {
			t.Errorf("the sample's phases are %v", phases)
		}
		if !packed {
			isGone(t, dir, "f.csv.gz")
			continue
		}
		r, err := gzip.NewReader(strings.NewReader(read(t, dir, "f.csv.gz")))
		if err != nil {
			t.Fatal(err)
		}
		if content, err := io.ReadAll(r); err != nil || string(content) != full.String() {
			t.Errorf("the packed data differ: %v", err)
		}
	}
}
