package xlsx

import (
	"archive/zip"
	"bytes"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"example.org/itinera/pkg/internal/rng"
)

func readAll(content []byte) (cells []Cell, err error) {
	archive, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		return nil, err
	}
	w, err := Open(archive)
	for k := 0; err == nil && k < len(w.Sheets); k++ {
		err = w.Cells(w.Sheets[k], func(c Cell) error {
			cells = append(cells, c)
			return nil
		})
	}
	return cells, err
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// Excelize writes random sheets, and must read from them what we do.
func TestExcelizeAgrees(t *testing.T) {
	source := rng.New(1)
	for trial := range 6 {
		f, from1904 := excelize.NewFile(), trial%2 == 1
		must(0, f.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &from1904}))
		dateCode := "yyyy-mm-dd hh:mm:ss"
		dateStyle, dates := must(f.NewStyle(&excelize.Style{CustomNumFmt: &dateCode})), map[string]bool{}
		for range 200 {
			name := must(excelize.CoordinatesToCellName(1+source.IntN(60), 1+source.IntN(40)))
			if dates[name] {
				continue
			}
			moment := time.Unix(86400*int64(source.IntN(30_000))+1+int64(source.IntN(86399)), 0).UTC()
			values := []any{source.Uniform(-1e3, 1e3), source.IntN(100), true, "a <&> b", "時間", " x\ny", "_x0041_", moment}
			k := source.IntN(len(values))
			must(0, f.SetCellValue("Sheet1", name, values[k]))
			if k == len(values)-1 {
				dates[name] = true
				must(0, f.SetCellStyle("Sheet1", name, name, dateStyle))
			}
		}
		must(0, f.SetCellRichText("Sheet1", "BZ41", []excelize.RichTextRun{{Text: "k"}, {Text: "f", Font: &excelize.Font{Bold: true}}}))
		content := must(f.WriteToBuffer()).Bytes()

		f = must(excelize.OpenReader(bytes.NewReader(content)))
		var want []Cell
		for i, row := range must(f.GetRows("Sheet1", excelize.Options{RawCellValue: true})) {
			for j, value := range row {
				cell := Cell{Row: i + 1, Column: j + 1, Value: value}
				if name := must(excelize.CoordinatesToCellName(j+1, i+1)); dates[name] {
					cell.Value = must(f.GetCellValue("Sheet1", name))
				} else if _, err := strconv.ParseFloat(value, 64); err == nil {
					cell.Kind = Number
				}
				if value != "" {
					want = append(want, cell)
				}
			}
		}
		got := must(readAll(content))
		if len(got) != len(want) || len(got) < 150 {
			t.Fatalf("got %d cells, want %d", len(got), len(want))
		}
		for k := range got {
			if got[k] != want[k] {
				t.Fatalf("got %+v, want %+v", got[k], want[k])
			}
		}
	}
}

func TestFormatCodes(t *testing.T) {
	for want, codes := range map[format][]string{
		asNumber: {"General", "G/標準", "0.00E+00", `0.0 "days"`, `[Red]#,##0\ \m`, `0.0\s`, "[$-409]0%", "@", `General" ms"`},
		asDate:   {"yyyy/m/d", "[$-411]ggge\"年\"m\"月\"d\"日\"", "d-mmm-yy h:mm", "mmm", "yyyy-mm-dd hh:mm:ss.000"},
		asClock:  {"h:mm AM/PM", "[h]:mm", "mm:ss.0", "[$-F400]h:mm:ss"},
	} {
		for _, code := range codes {
			if got := formatOfCode(code); got != want {
				t.Errorf("%s: got %v, want %v", code, got, want)
			}
		}
	}
}

const (
	sampleBook    = `<workbook><sheets><sheet name="a" r:id="s"/></sheets></workbook>`
	sampleStrings = `<sst><si><t>時間</t><rPh><t>ジカン</t></rPh></si></sst>`
	sampleStyles  = `<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>`
	sampleSheet   = `<x:worksheet><x:sheetData><x:row><x:c t="s"><x:v>0</x:v></x:c><x:c s="1"><x:v>59</x:v></x:c></x:row>` +
		`<x:row r="3"><x:c r="AA3"><x:f>1+1</x:f><x:v>2</x:v></x:c><x:c t="inlineStr"><x:is><x:t>b</x:t></x:is></x:c></x:row></x:sheetData></x:worksheet>`
)

func pack(book, shared, styles, sheet string) []byte {
	parts := map[string]string{
		"_rels/.rels": `<Relationships><Relationship Id="b" Type="x/officeDocument" Target="/xl/book.xml"/></Relationships>`,
		"xl/_rels/book.xml.rels": `<Relationships><Relationship Id="s" Type="x/worksheet" Target="sheet.xml"/>` +
			`<Relationship Id="t" Type="x/sharedStrings" Target="t.xml"/><Relationship Id="u" Type="x/styles" Target="u.xml"/></Relationships>`,
		"xl/book.xml": book, "xl/t.xml": shared, "xl/u.xml": styles, "xl/Sheet.xml": sheet,
	}
	var content bytes.Buffer
	w := zip.NewWriter(&content)
	for _, name := range slices.Sorted(maps.Keys(parts)) {
		must(must(w.CreateHeader(&zip.FileHeader{Name: name})).Write([]byte(parts[name])))
	}
	return must(&content, w.Close()).Bytes()
}

func TestPrefixesPhoneticsAndUnnumberedCells(t *testing.T) {
	want := []Cell{{1, 1, Text, "時間"}, {1, 2, Text, "1900-02-28"}, {3, 27, Number, "2"}, {3, 28, Text, "b"}}
	if got, err := readAll(pack(sampleBook, sampleStrings, sampleStyles, sampleSheet)); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, %v", got, err)
	}
}

// The parts are fuzzed, since a change to the archive would only fail its checksum.
func FuzzParts(f *testing.F) {
	f.Add(sampleBook, sampleStrings, sampleStyles, sampleSheet)
	f.Fuzz(func(t *testing.T, book, shared, styles, sheet string) {
		cells, _ := readAll(pack(book, shared, styles, sheet))
		for _, c := range cells {
			if c.Row < 1 || c.Row > maxRows || c.Column < 1 || c.Column > maxColumns || c.Value == "" && c.Kind != Uncalculated {
				t.Fatalf("got %+v", c)
			}
		}
	})
}
