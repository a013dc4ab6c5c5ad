package userfile

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// otherFormats names files that are mistaken for the ones we read.
var otherFormats = []struct{ magic, name string }{
	{"PK\x03\x04", "a zip archive, such as .xlsx, .ods or .npz"},
	{"\xd0\xcf\x11\xe0", "an old .xls workbook, one with a password, or another Office document"},
	{"\x1f\x8b", "compressed with gzip twice"},
	{"\xfd7zXZ\x00", "compressed with xz"},
	{"\x28\xb5\x2f\xfd", "compressed with Zstandard"},
	{"PAR1\x15", "a Parquet file"},
	{"MATLAB 5.0 MAT", "a MATLAB .mat file"},
	{"MATLAB 7.3 MAT", "a MATLAB .mat file"},
	{"\x89HDF", "an HDF5 file"},
	{"\x89PNG", "a PNG picture"},
	{"\xff\xd8\xff", "a JPEG picture"},
	{"GIF87a", "a GIF picture"},
	{"GIF89a", "a GIF picture"},
	{"RIFF", "a WebP picture, or sound or video"},
	{"<svg", "an SVG drawing"},
	{"<?xml", "XML, such as an SVG drawing"},
	{"\x00\x00\x01\x00", "an ICO icon"},
	{"%PDF-", "a PDF document"},
	{`{\rtf`, "rich text (RTF)"},
}

// Text decodes UTF-8, UTF-16 or UTF-32. Other bytes are taken as Shift-JIS,
// EUC-JP or Windows-1252, and then guess names the one that was chosen. formats
// lists, for an error, what the caller reads.
func Text(content []byte, formats string) (text, guess string, err error) {
	for _, other := range otherFormats {
		if bytes.HasPrefix(content, []byte(other.magic)) {
			return "", "", fmt.Errorf("the file is %s; save it as %s", other.name, formats)
		}
	}
	if len(content) > 8 && content[0] == 0 && string(content[4:8]) == "ftyp" {
		return "", "", fmt.Errorf("the file is a HEIC or AVIF picture, or video; save it as %s", formats)
	}
	code, unit := wideEncoding(content)
	if len(content)%unit != 0 {
		return "", "", errors.New("the file ends within a UTF-16 or UTF-32 character; it is cut short, or is not text")
	}
	if code == nil {
		content = bytes.TrimPrefix(content, []byte("\ufeff"))
		if !utf8.Valid(content) {
			code, guess = legacyEncoding(content)
		}
	}
	if code != nil {
		if content, err = code.NewDecoder().Bytes(content); err != nil {
			return "", "", fmt.Errorf("decoding the text: %w", err)
		}
	}
	text = strings.TrimSuffix(string(content), "\x1a") // DOS marks the end so
	if i := strings.IndexByte(text, 0); i >= 0 {
		return "", "", fmt.Errorf("line %d has a NUL byte, so the file is damaged or is not text; save it as %s",
			1+CountLineEnds(text[:i]), formats)
	}
	return text, guess, nil
}

// wideEncoding returns nil and 1, or an encoding and the bytes in its unit.
func wideEncoding(content []byte) (encoding.Encoding, int) {
	begins := func(mark string) bool { return bytes.HasPrefix(content, []byte(mark)) }
	// With no mark, UTF-16 shows in the zero half of each digit and line end.
	var zeros [2]int
	head := content[:min(len(content), 4096)]
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	mostlyZero := func(half int) bool { return 4*zeros[half] > len(head) && 8*zeros[1-half] < zeros[half] }
	switch {
	case begins("\xff\xfe\x00\x00"), begins("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), 4
	case begins("\xff\xfe"), begins("\xfe\xff"), mostlyZero(1):
		return utf16.UTF16(utf16.LittleEndian, utf16.UseBOM), 2
	case mostlyZero(0):
		return utf16.UTF16(utf16.BigEndian, utf16.UseBOM), 2
	}
	return nil, 1
}

// CutLine returns the first line of text, and what follows its end. An end is
// LF, CRLF, CR, or the CR CR LF that Python's csv module can leave on Windows.
func CutLine(text string) (line, rest string) {
	for i := range len(text) {
		if c := text[i]; c != '\n' && c != '\r' {
			continue
		}
		for _, end := range [...]string{"\r\n", "\r\r\n"} {
			if rest, ok := strings.CutPrefix(text[i:], end); ok {
				return text[:i], rest
			}
		}
		return text[:i], text[i+1:]
	}
	return text, ""
}

// CountLineEnds counts the ends that [CutLine] knows.
func CountLineEnds(text string) int {
	count := 0
	for {
		line, rest := CutLine(text)
		if len(line) == len(text) {
			return count
		}
		count, text = count+1, rest
	}
}

// Trim removes spaces from both ends, invisible ones too: joined files have a
// byte-order mark in the middle, and web pages have zero-width spaces.
func Trim(text string) string {
	if n := len(text); n > 0 && isGraphicASCII(text[0]) && isGraphicASCII(text[n-1]) {
		return text // as nearly every cell is
	}
	return strings.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' })
}

func isGraphicASCII(c byte) bool { return ' ' < c && c < 0x7f }

// CutComment returns what follows the mark of a comment line, as NumPy (#),
// MATLAB (%), Fortran (!) and C (//) write them.
func CutComment(line string) (comment string, found bool) {
	line = Trim(line)
	if line == "" || (!strings.ContainsRune("#%!", rune(line[0])) && !strings.HasPrefix(line, "//")) {
		return "", false
	}
	return strings.TrimLeft(line, line[:1]), !IsSpreadsheetError(line)
}
