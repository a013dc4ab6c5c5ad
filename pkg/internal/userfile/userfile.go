// Package userfile does what every reader of a user's file needs: it bounds
// the size, finds the encoding, and parses numbers as people write them.
package userfile

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/google/renameio/v2/maybe"

	"example.org/itinera/pkg/internal/check"
)

// MaxBytes is the size of the largest file that is read.
const MaxBytes = 1 << 30

// ErrTooLarge is the error for a file of more than [MaxBytes].
var ErrTooLarge = fmt.Errorf("the file is past the limit of %d bytes (1 GiB); split it", MaxBytes)

// ParseFile reads the named file, unpacks it if it is gzipped, and parses it.
// Errors name pkg and the file.
func ParseFile[T any](pkg, name string, parse func(content []byte) (T, error)) (T, error) {
	var zero T
	f, err := os.Open(name)
	if err != nil {
		return zero, fmt.Errorf("%s: %w", pkg, Explain(name, err))
	}
	defer f.Close()
	var size int64
	if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
		size = info.Size()
	}
	return parseAll(pkg+": "+name, f, size, parse)
}

// Parse is [ParseFile] for a stream.
func Parse[T any](pkg string, r io.Reader, parse func(content []byte) (T, error)) (T, error) {
	if check.IsNil(r) {
		var zero T
		return zero, errors.New(pkg + ": the reader is nil")
	}
	return parseAll(pkg, r, 0, parse)
}

func parseAll[T any](prefix string, r io.Reader, size int64, parse func([]byte) (T, error)) (T, error) {
	var result T
	content, err := ReadAll(r, size, MaxBytes)
	if err == nil && bytes.HasPrefix(content, []byte("\x1f\x8b")) {
		content, err = gunzip(content)
	}
	if err == nil {
		result, err = parse(content)
	}
	if err != nil {
		var zero T
		return zero, fmt.Errorf("%s: %w", prefix, err)
	}
	return result, nil
}

// ReadAll reads r to its end, or returns [ErrTooLarge] once it has read more
// than limit bytes. size is the expected length, or 0. It gathers pieces, since
// a buffer that doubles would hold three times the limit before the refusal.
func ReadAll(r io.Reader, size, limit int64) ([]byte, error) {
	if size > limit {
		return nil, ErrTooLarge
	}
	var pieces [][]byte
	for total := int64(0); total <= limit; {
		piece := make([]byte, min(max(size+1-total, total/4, 4096), limit+1-total))
		for n := 0; n < len(piece); {
			more, err := r.Read(piece[n:])
			n, total = n+more, total+int64(more)
			switch {
			case total > limit:
				return nil, ErrTooLarge
			case err == io.EOF && pieces == nil:
				return piece[:n], nil
			case err == io.EOF:
				return bytes.Join(append(pieces, piece[:n]), nil), nil
			case err != nil:
				return nil, err
			}
		}
		pieces = append(pieces, piece)
	}
	return nil, ErrTooLarge
}

// MaxInflation is the most bytes that one byte of a DEFLATE stream can yield.
const MaxInflation = 1032

func gunzip(content []byte) ([]byte, error) {
	r, err := gzip.NewReader(bytes.NewReader(content))
	if err == nil {
		// The last four bytes give the size, unless the file is cut short.
		size := int64(binary.LittleEndian.Uint32(content[len(content)-4:]))
		if size > MaxBytes && size <= MaxInflation*int64(len(content)) {
			return nil, fmt.Errorf("the gzip file is cut short, or once unpacked, %w", ErrTooLarge)
		}
		content, err = ReadAll(r, 0, MaxBytes)
	}
	switch {
	case errors.Is(err, ErrTooLarge):
		return nil, fmt.Errorf("once unpacked, %w", err)
	case err != nil:
		return nil, fmt.Errorf("the gzip file is damaged or cut short: %w", err)
	}
	return content, nil
}

// Write replaces the named file in one step, so that a failure leaves the old
// one whole.
func Write(pkg, name string, content []byte) error {
	if err := maybe.WriteFile(name, content, 0o666); err != nil {
		return fmt.Errorf("%s: writing %s: %w", pkg, name, err)
	}
	return nil
}

// Quote returns text in quotes for a message, cut short if it is long.
func Quote(text string) string {
	const most = 60
	if len(text) > most {
		text = strings.ToValidUTF8(text[:most], "") + "…"
	}
	return fmt.Sprintf("%q", text)
}
