package table

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strconv"
	"strings"

	"example.org/itinera/pkg/internal/matfile"
	"example.org/itinera/pkg/internal/npy"
	"example.org/itinera/pkg/internal/userfile"
	"example.org/itinera/pkg/internal/xlsx"
)

var (
	errNoSheets    = errors.New("Settings.Sheet is set, but only an .xlsx file has sheets")
	errNoVariables = errors.New("Settings.Variable is set, but only .mat and .npz files have variables")
)

// Settings chooses a part of a file, or settles what the file leaves in doubt.
// Most files need none.
type Settings struct {
	// Sheet names the worksheet of an .xlsx file. The default is the first
	// visible one that holds numbers.
	Sheet string
	// Variable names the array of a .mat or .npz file, or a field of a MATLAB
	// struct, as in "run.x". The default is the only array, or all the vectors
	// as columns if they have one length.
	Variable string
	// Header is the number, from 1, of the line or row that names the columns.
	// The data begin below it. By default it is found from the lines' look.
	Header int
	// Decimal is the decimal mark, '.' or ','. The other one then parts
	// thousands. By default it is found from the numbers.
	Decimal rune
	// Missing lists more cells that stand for a missing value, such as "-999"
	// or "overload", in text or a worksheet.
	Missing []string
	// Text names columns to set aside even if they hold numbers. A column with
	// no name goes by its number from 1, as in "2".
	Text []string
}

// isMissing reports whether Missing lists a cell, which parses as v and err.
func (s Settings) isMissing(cell string, v float64, err error) bool {
	for _, mark := range s.Missing {
		if w, markErr := strconv.ParseFloat(mark, 64); mark == cell || err == nil && markErr == nil && v == w {
			return true
		}
	}
	return false
}

// ReadFile reads a table, and finds its format from its content.
//
// Text may be in Unicode, Shift-JIS, EUC-JP or Windows-1252, with any line ends.
// Cells are split by commas, semicolons, tabs or spaces, and may be quoted. Numbers
// may have a decimal comma and thousands separators. Lines that begin with #, %,
// ! or // are comments. Titles, units and footers are skipped, and the header
// may itself be a comment, as numpy.savetxt writes it. Columns of dates or
// labels go to Text, and an empty cell or one such as NA becomes NaN.
//
// An .xlsx worksheet is read by the same rules. A .npy, .npz or .mat file gives
// a matrix, or vectors as columns. Any of these may be gzipped.
//
// The limits are 1 GiB of file, before and after unpacking, 2²⁷ values, and in
// text 2²⁰ columns.
func ReadFile(name string) (Table, error) { return ReadFileWith(name, Settings{}) }

// Read is [ReadFile] for a stream.
func Read(r io.Reader) (Table, error) { return ReadWith(r, Settings{}) }

// ReadFileWith is [ReadFile] with settings, such as the sheet or the variable.
func ReadFileWith(name string, settings Settings) (Table, error) {
	return userfile.ParseFile("table", name, settings.parse)
}

// ReadWith is [ReadFileWith] for a stream.
func ReadWith(r io.Reader, settings Settings) (Table, error) {
	return userfile.Parse("table", r, settings.parse)
}

func (s Settings) parse(content []byte) (Table, error) {
	if s.Header < 0 {
		return Table{}, fmt.Errorf("Settings.Header is %d; lines count from 1", s.Header)
	}
	if s.Decimal != 0 && s.Decimal != '.' && s.Decimal != ',' {
		return Table{}, fmt.Errorf("Settings.Decimal is %q; it must be '.' or ','", s.Decimal)
	}
	switch {
	case userfile.IsZip(content):
		return s.parseZip(content)
	case s.Sheet != "":
		return Table{}, errNoSheets
	case matfile.Is(content):
		return s.parseMAT(content)
	case s.Variable != "":
		return Table{}, errNoVariables
	case npy.Is(content):
		return parseNPY(content)
	}
	text, guess, err := userfile.Text(content, "CSV, .xlsx, .mat or .npy")
	if err != nil {
		return Table{}, err
	}
	t, err := parseText(text, false, s)
	if err == nil && guess != "" && (t.Names != nil || t.Text != nil) {
		t.Warnings = append(t.Warnings, "the file is not UTF-8, so its text was read as "+guess+"; if it looks wrong, save it as UTF-8")
	}
	return t, err
}

// parseZip reads a workbook, NumPy's archive of arrays, or one zipped file.
func (s Settings) parseZip(content []byte) (Table, error) {
	archive, err := userfile.OpenZip(content)
	if err != nil {
		return Table{}, err
	}
	files := slices.DeleteFunc(slices.Clone(archive.File), func(f *zip.File) bool {
		return strings.HasSuffix(f.Name, "/") || strings.HasPrefix(path.Base(f.Name), ".") // as macOS adds
	})
	switch {
	case xlsx.Is(archive) && s.Variable != "":
		return Table{}, errNoVariables
	case xlsx.Is(archive):
		return s.parseWorkbook(archive)
	case s.Sheet != "":
		return Table{}, errNoSheets
	case !slices.ContainsFunc(files, func(f *zip.File) bool { return !strings.HasSuffix(f.Name, ".npy") }):
		return s.parseNPZ(files)
	case files[0].Name == "mimetype":
		return Table{}, errors.New("the file is an OpenDocument file, such as .ods; save it as .xlsx or CSV")
	case len(files) > 1:
		return Table{}, fmt.Errorf("the zip archive holds %d files; unpack it, and read one", len(files))
	}
	if content, err = userfile.Unzip(files[0]); err != nil {
		return Table{}, err
	}
	if userfile.IsZip(content) {
		return Table{}, errors.New("the zip archive holds another; unpack it")
	}
	return s.parse(content)
}
