package pattern

import (
	"bytes"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"example.org/itinera/pkg/internal/userfile"
)

var netpbmStart = regexp.MustCompile(`^P[1-7][\s#]`)

// pbmReader reads Netpbm's portable bitmaps, in which 1 is black.
type pbmReader struct {
	content []byte
	at      int
}

func parsePBM(content []byte) (Set, error) {
	r := pbmReader{content: content}
	var set Set
	var magic string
	for r.skipSpace(); r.at < len(content); r.skipSpace() {
		spaced := r.at > 0 && isSpace(content[r.at-1])
		word := r.word()
		if word != "P1" && word != "P4" {
			// Anything may follow a plain raster and a space, but more pixels show a wrong size.
			if magic == "P1" && spaced && strings.Trim(word+string(content[r.at:]), "01 \t\r\n") != "" {
				break
			}
			if len(set) == 0 {
				return nil, fmt.Errorf("the file begins with %s, so it is no bitmap; save it as PBM (P1 or P4) or PNG", userfile.Quote(word))
			}
			return nil, r.errorf("more follows picture %d than its size, %d×%d, allows", len(set), set[0].Rows, set[0].Cols)
		}
		magic = word
		cols, colsErr := strconv.Atoi(r.word())
		rows, rowsErr := strconv.Atoi(r.word())
		if colsErr != nil || rowsErr != nil {
			return nil, r.errorf("%s must be followed by the width and the height", magic)
		}
		if err := checkSize(len(set)+1, rows, cols); err != nil {
			return nil, r.errorf("%w", err)
		}
		if len(set) > 0 && (rows != set[0].Rows || cols != set[0].Cols) {
			return nil, r.errorf("picture %d is %d×%d, but the first is %d×%d; all must have one size", len(set)+1, rows, cols, set[0].Rows, set[0].Cols)
		}
		raster := r.plain
		if magic == "P4" {
			raster = r.raw
		}
		p, err := raster(rows, cols)
		if err != nil {
			return nil, err
		}
		set = append(set, p)
	}
	return set, nil
}

func (r *pbmReader) errorf(format string, args ...any) error {
	return fmt.Errorf("line %d: %w", 1+userfile.CountLineEnds(string(r.content[:r.at])), fmt.Errorf(format, args...))
}

func (r *pbmReader) cutShort(rows, cols int) error {
	return r.errorf("the file is cut short: it lacks some of its %d×%d pixels", rows, cols)
}

func isSpace(c byte) bool { return c == ' ' || ('\t' <= c && c <= '\r') }

// skipComment stops at the line end.
func (r *pbmReader) skipComment() {
	if r.at < len(r.content) && r.content[r.at] == '#' {
		for r.at < len(r.content) && r.content[r.at] != '\n' && r.content[r.at] != '\r' {
			r.at++
		}
	}
}

func (r *pbmReader) skipSpace() {
	for r.skipComment(); r.at < len(r.content) && isSpace(r.content[r.at]); r.skipComment() {
		r.at++
	}
}

func (r *pbmReader) word() string {
	r.skipSpace()
	start := r.at
	for r.at < len(r.content) && !isSpace(r.content[r.at]) && r.content[r.at] != '#' {
		r.at++
	}
	return string(r.content[start:r.at])
}

func (r *pbmReader) plain(rows, cols int) (Pattern, error) {
	if rows*cols > len(r.content)-r.at {
		return Pattern{}, r.cutShort(rows, cols)
	}
	p := blank(rows, cols)
	for i := range p.Bits {
		if r.skipSpace(); r.at == len(r.content) {
			return Pattern{}, r.cutShort(rows, cols)
		}
		c := r.content[r.at]
		if c != '0' && c != '1' {
			return Pattern{}, r.errorf("%q is not a pixel; a plain PBM has only 0 and 1", c)
		}
		p.Bits[i] = c == '1'
		r.at++
	}
	return p, nil
}

func (r *pbmReader) raw(rows, cols int) (Pattern, error) {
	stride := (cols + 7) / 8
	// By the specification a comment takes its line end with it, and a space must
	// still follow. Netpbm's own library takes the line end for that space.
	for r.at < len(r.content) && r.content[r.at] == '#' {
		r.skipComment()
		next := r.at + 1
		if rows*stride >= len(r.content)-next || !isSpace(r.content[next]) && r.content[next] != '#' {
			break
		}
		r.at = next
	}
	start := r.at + 1 // exactly one space ends the header
	if rows*stride > len(r.content)-start {
		return Pattern{}, r.cutShort(rows, cols)
	}
	// After CRLF the raster would be read one byte early, and its last byte,
	// if it is a space, would not be missed.
	if bytes.HasPrefix(r.content[r.at:], []byte("\r\n")) && rows*stride < len(r.content)-start {
		return Pattern{}, r.errorf("the header ends in CRLF, so the pixels may be damaged too; write the file in binary mode")
	}
	p := blank(rows, cols)
	for i := range p.Bits {
		row, col := i/cols, i%cols
		p.Bits[i] = r.content[start+row*stride+col/8]<<(col%8)&0x80 != 0
	}
	r.at = start + rows*stride
	return p, nil
}

func encodePBM(set Set) []byte {
	var content []byte
	for _, p := range set {
		stride := (p.Cols + 7) / 8
		raster := make([]byte, p.Rows*stride)
		for i, on := range p.Bits {
			row, col := i/p.Cols, i%p.Cols
			raster[row*stride+col/8] |= bit(on) << (7 - col%8)
		}
		content = append(fmt.Appendf(content, "P4\n%d %d\n", p.Cols, p.Rows), raster...)
	}
	return content
}
