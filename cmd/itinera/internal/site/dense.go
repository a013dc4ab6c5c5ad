package site

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"sort"
)

// These limits, in bytes, keep a site small enough to send to someone.
const (
	maxPlainSize  = 100_000 // of a figure's CSV file, and of a notebook with its charts
	maxPackedSize = 400_000 // of a compressed CSV file
	sampleSize    = 20_000
)

// Dense says how the site holds the data of a figure that has too many for a
// plain file: NAME.sample.csv has some rows, and NAME.csv.gz all, if they fit.
type Dense struct {
	Rows    int  `json:"rows"`
	Sampled int  `json:"sampled"`
	Packed  bool `json:"packed"`
}

// reduceData replaces the file stem.csv if it is large, and otherwise returns nil.
func reduceData(ctx context.Context, stem string) (*Dense, error) {
	content, err := os.ReadFile(stem + ".csv")
	if errors.Is(err, fs.ErrNotExist) || err == nil && len(content) <= maxPlainSize {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	sample, dense, err := sampleRows(ctx, content)
	if err != nil {
		return nil, fmt.Errorf("sampling the data of a figure: %w", err)
	}
	if packed := pack(content); packed != nil {
		dense.Packed = true
		if err := os.WriteFile(stem+".csv.gz", packed, 0o666); err != nil {
			return nil, err
		}
	}
	if err := os.WriteFile(stem+".sample.csv", sample, 0o666); err != nil {
		return nil, err
	}
	return &dense, os.Remove(stem + ".csv")
}

// pack returns content compressed, or nil as soon as that passes maxPackedSize.
func pack(content []byte) []byte {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	for rest := bytes.NewReader(content); rest.Len() > 0 && packed.Len() <= maxPackedSize; {
		_, _ = io.CopyN(w, rest, 1<<16) // a bytes.Buffer does not fail
	}
	if w.Close() != nil || packed.Len() > maxPackedSize {
		return nil
	}
	return packed.Bytes()
}

// series is the first two fields of a row: its panel and its layer.
type series [2]string

// sampleRows keeps the header, the short series whole, and equally many rows of
// each long one. It draws them at random, since every nth row of a periodic
// orbit would show a false period.
func sampleRows(ctx context.Context, content []byte) ([]byte, Dense, error) {
	var dense Dense
	unread := map[series]int{}
	header, err := eachRow(ctx, content, func(s series, _ []byte) {
		unread[s]++
		dense.Rows++
	})
	if err != nil {
		return nil, dense, err
	}
	budget := dense.Rows * sampleSize / len(content)
	quota := max(1, sort.Search(budget, func(n int) bool {
		total := 0
		for _, rows := range unread {
			total += min(rows, n+1)
		}
		return total > budget
	}))

	sample, taken, random := bytes.Clone(header), map[series]int{}, rand.New(rand.NewPCG(0, 0))
	_, err = eachRow(ctx, content, func(s series, row []byte) {
		if random.IntN(unread[s]) < quota-taken[s] { // selection sampling
			sample = append(sample, row...)
			taken[s]++
			dense.Sampled++
		}
		unread[s]--
	})
	return sample, dense, err
}

// eachRow visits the text of each row of a CSV file but the first, which it returns.
func eachRow(ctx context.Context, content []byte, visit func(s series, row []byte)) (header []byte, err error) {
	r := csv.NewReader(bytes.NewReader(content))
	r.ReuseRecord = true
	for ctx.Err() == nil {
		start := r.InputOffset()
		fields, err := r.Read()
		if errors.Is(err, io.EOF) {
			return header, nil
		}
		if err != nil {
			return nil, err
		}
		row := content[start:r.InputOffset()]
		if start == 0 {
			header = row
			continue
		}
		var s series
		copy(s[:], fields)
		visit(s, row)
	}
	return nil, ctx.Err()
}
