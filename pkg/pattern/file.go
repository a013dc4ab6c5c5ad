package pattern

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"example.org/itinera/pkg/internal/npy"
	"example.org/itinera/pkg/internal/picture"
	"example.org/itinera/pkg/internal/userfile"
)

// ReadFile reads patterns, and finds the format from the content.
//
//   - Text is a grid of 0 and 1, of −1 and 1, or of . and # or ■. Pixels are
//     packed, or split by spaces, tabs, commas or semicolons. A blank line or
//     a comment, such as "# cross", stands between patterns. True and False
//     serve too, and the names that pandas and R give rows and columns are skipped.
//   - PBM, plain or raw, holds one pattern or several.
//   - PNG, JPEG, GIF, BMP or TIFF holds one. A pixel is on if, over white, it
//     is darker than mid-grey, or is coloured on a pale ground. To scale a
//     picture to a network's grid, use [ReadPictures].
//   - .npy holds 0 and 1, −1 and 1, or booleans. Its shape is (patterns, rows,
//     columns), or for one pattern (rows, columns) or (columns,).
//
// A file with one whole pattern in each row reads as a single picture, which
// [Pattern.Reshape] takes apart.
//
// Any of these may be gzipped. The limits are 1 GiB of file, before and after
// unpacking, 2²⁸ pixels (2²⁷ in a picture) and 2²⁰ patterns.
func ReadFile(name string) (Set, error) {
	set, err := userfile.ParseFile("pattern", name, parse)
	if err != nil {
		if info, statErr := os.Stat(name); statErr == nil && info.IsDir() || statErr != nil && strings.ContainsAny(name, "*?") {
			err = fmt.Errorf("%w (ReadPictures reads a folder or a glob)", err)
		}
	}
	return set, err
}

// Read is [ReadFile] for a stream.
func Read(r io.Reader) (Set, error) { return userfile.Parse("pattern", r, parse) }

func parse(content []byte) (Set, error) {
	switch {
	case npy.Is(content):
		return parseNPY(content)
	case picture.Is(content):
		return parsePicture(content)
	case netpbmStart.Match(content):
		return parsePBM(content)
	}
	text, _, err := userfile.Text(content, "PNG, JPEG, PBM, text or .npy")
	if err != nil {
		return nil, err
	}
	if strings.HasPrefix(text, "P1") { // a plain PBM that an editor has re-encoded
		return parsePBM([]byte(text))
	}
	return parseGrid(text)
}

// WriteFile saves the set in the format that the name's ending gives: .txt
// (packed 0 and 1), .csv, .pbm (raw), .png (one pattern only) or .npy (bytes of
// 0 and 1, with three dimensions). A failure leaves an older file whole.
func WriteFile(name string, set Set) error {
	if err := set.Validate(); err != nil {
		return err
	}
	var content []byte
	switch strings.ToLower(filepath.Ext(name)) {
	case ".txt":
		content = encodeGrid(set, "")
	case ".csv":
		content = encodeGrid(set, ",")
	case ".pbm":
		content = encodePBM(set)
	case ".npy":
		content = encodeNPY(set)
	case ".png":
		var err error
		if content, err = encodePNG(set); err != nil {
			return fmt.Errorf("pattern: %w", err)
		}
	default:
		return fmt.Errorf("pattern: the name %q must end in .txt, .csv, .pbm, .png or .npy", name)
	}
	return userfile.Write("pattern", name, content)
}
