package table_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/table"
)

// show writes a table as "names: rows; text".
func show(t table.Table) string {
	var rows []string
	for i := 0; t.Values != nil && i < t.Values.RawMatrix().Rows; i++ {
		rows = append(rows, strings.Trim(fmt.Sprint(t.Values.RawRowView(i)), "[]"))
	}
	text := strings.Join(t.Names, "|") + ": " + strings.Join(rows, ", ")
	for _, column := range t.Text {
		text += "; " + column.Name + "=" + strings.Join(column.Cells, "|")
	}
	return text
}

// checkTable compares a table with its wanted form, and with a part of its
// warnings, which is empty if there should be none.
func checkTable(t *testing.T, name string, got table.Table, err error, want, warning string) {
	t.Helper()
	warnings := strings.Join(got.Warnings, "\n")
	if err != nil || show(got) != want || !strings.Contains(warnings, warning) || (warning == "") != (warnings == "") {
		t.Errorf("%s: got %q, %q, %v; want %q, %q", name, show(got), warnings, err, want, warning)
	}
}

const labviewTop = "LabVIEW Measurement\t\nWriter_Version\t2\nSeparator\tTab\nDate\t2024/01/02\n***End_of_Header***\t\n\t\n"

const labviewSegment = "Channels\t2\t\t\nSamples\t2\t2\t\nX0\t0.0E+0\t0.0E+0\t\nDelta_X\t0.5\t0.5\t\n***End_of_Header***\t\t\t\nX_Value\ta\tb\tComment\n"

var labFiles = map[string]struct{ text, want, warning string }{
	"dates":                 {"t,x\n2024-01-02,2\n2024-01-03,3\n", "x: 2, 3; t=2024-01-02|2024-01-03", `column "t" holds text`},
	"German dates":          {"Datum;x\n02.01.2024 10:00;2,5\n03.01.2024 10:00;3\n", "x: 2.5, 3; Datum=02.01.2024 10:00|03.01.2024 10:00", "holds text"},
	"date, space, time":     {"when x\n2024-01-02 10:00:00 2\n2024-01-02 10:00:01 3\n", "x: 2, 3; when=2024-01-02|2024-01-02; =10:00:00|10:00:01", "holds text"},
	"labels last":           {"x,y,z\n1,2,ok\n3,4,\"no, 5\"\n", "x|y: 1 2, 3 4; z=ok|no, 5", "holds text"},
	"labels, no header":     {"a,1\nb,2\n", ": 1, 2; =a|b", "line 1 is read as data"},
	"labels and spaces":     {"name x y\na 1,5 2,5\nb 3,5 4\n", "x|y: 1.5 2.5, 3.5 4; name=a|b", "holds text"},
	"labels with a hash":    {"name,x\nrun #1,5\nrun #2,6\n", "x: 5, 6; name=run #1|run #2", "holds text"},
	"label like a comment":  {"name,x\na,5\n#2,6\n", "x: 5; name=a", "line 3 is skipped as a comment"},
	"some numeric labels":   {"id,x\nctrl,1\n7,2\n8b,3\nsham,4\n", "x: 1, 2, 3, 4; id=ctrl|7|8b|sham", "holds text"},
	"R's row names":         {"\"x\" \"y\"\n\"a\" 1 NA\n\"b\" 3 4\n", "x|y: 1 NaN, 3 4; =a|b", "1 missing value"},
	"pandas, text index":    {",0,1\na,5,6\nb,7,8\n", "0|1: 5 6, 7 8; =a|b", "holds text"},
	"rare remarks":          {"x,y,note\n1,2\n3,4,odd\n5,6\n", "x|y: 1 2, 3 4, 5 6; note=|odd|", "holds text"},
	"no remarks":            {"x,y,Comment\n1,2,\n3,4,\n", "x|y: 1 2, 3 4", ""},
	"settings, then labels": {"Model,X2\nRate,5\nGain,2\nBits,8\n\nt,x,y\n10:00,1,2\n10:01,3,4\n", "x|y: 1 2, 3 4; t=10:00|10:01", "line 2 is skipped"},
	"settings, no header":   {"Rate,5\nGain,2\n\n1.5,2\n3,4\n", ": 1.5 2, 3 4", "line 2 is skipped"},
	"year above labels":     {"2024\nname,x\na,1\nb,2\n", "x: 1, 2; name=a|b", "line 1 is skipped"},
	"describe":              {",x\ncount,4\nmean,2\nstd,1\n", "x: 4, 2, 1; =count|mean|std", "holds text"},

	"empty cells":       {"x,y\n1,\n,4\n", "x|y: 1 NaN, NaN 4", `column "y" has 1 missing value, read as NaN: line 2 is empty`},
	"empty, with tabs":  {"1\t\t3\n\t2\t3\n", ": 1 NaN 3, NaN 2 3", "missing"},
	"empty column":      {"x,y\n1,\n3,\n", "x|y: 1 NaN, 3 NaN", "2 missing values"},
	"marks":             {"x,y\nNA,n/a\n-,#N/A\n#####,*****\n<NA>,null\n1,2\n", "x|y: NaN NaN, NaN NaN, NaN NaN, NaN NaN, 1 2", "4 missing values"},
	"local errors":      {"x;y\n1;2\n#Н/Д;3\n#I/T;#DĚLENÍ_NULOU!\n", "x|y: 1 2, NaN 3, NaN NaN", "missing"},
	"pandas, 1 column":  {"x\n\"\"\n1\n\"\"\n2\n", "x: NaN, 1, NaN, 2", "2 missing values"},
	"dated gaps":        {"t,x\n1/2/24,\n1/3/24,5\n1/4/24,\n", "x: NaN, 5, NaN; t=1/2/24|1/3/24|1/4/24", "2 missing values"},
	"Microsoft's C":     {"-1.#IND 1.#INF00 -1.#INF00e+000 1.#QNAN0 0,5\n", ": NaN +Inf -Inf NaN 0.5", ""},
	"units":             {"date,x,y\nyyyy-mm-dd,m/s²,Volt\n2024-01-02,1,2\n", "x|y: 1 2; date=2024-01-02", "line 2 is skipped"},
	"units with a 1":    {"t,gain\ns,1\n0.5,2\n", "t|gain: 0.5 2", "line 2 is skipped"},
	"no units":          {"x,y\n-,-\n1,2\n", "x|y: 1 2", "line 2 is skipped"},
	"underlined":        {"name  x\n----  ---\na     1\nb     2\n", "x: 1, 2; name=a|b", "line 2 is skipped"},
	"rare units":        {"t,flow,u\nms,sccm,V\n1,2,3\n", "t|flow|u: 1 2 3", "line 2 is skipped"},
	"a unit for a name": {"Operator,us\ntime,volts\n1,2\n", "time|volts: 1 2", "line 1 is skipped"},
	"a count in prose":  {"x y\n1 2\n1 row written\n", "x|y: 1 2", "line 3 is skipped as a footer"},
	"total":             {"x,y\n1,2\nTotal,2\n", "x|y: 1 2", "line 3 is skipped as a footer"},
	"labelled total":    {"name,x\na,1\nb,2\nTotal,3\nMean,1.5\n", "x: 1, 2; name=a|b", "lines 4 to 5 are skipped"},
	"bare total":        {"name,x,y\na,1,5\nb,2,6\n,3,11\n", "x|y: 1 5, 2 6; name=a|b", "the sums"},
	"subtotal":          {"name,x\na,1\nTotal,1\nb,2\n", "x: 1, 1, 2; name=a|Total|b", "line 3 is read as data"},
	"notes":             {"x,y\n1,2\n\nMeasured on 2 May, room 5, by us\n(1 rows)\n", "x|y: 1 2", "lines 4 to 5 are skipped"},
	"padded note":       {"name,x\na,1\nb,2\nSource: our lab,\n", "x: 1, 2; name=a|b", "line 4 is skipped"},
	"joined files":      {"x,y\n1,2\nx,y\n3,4\n", "x|y: 1 2, 3 4", "comes again at line 3"},
	"English thousands": {"x,y\n\"1,234.5\",\"2,000\"\n\"1,234,567\",35\n", "x|y: 1234.5 2000, 1.234567e+06 35", "taken to part thousands"},
	"German thousands":  {"x;y\n1.234,5;2\n1.200;3\n", "x|y: 1234.5 2, 1200 3", ""},
	"other thousands":   {"x\ty\n1 234\t1'234.5\n1\u202f000\t1,23,456\n", "x|y: 1234 1234.5, 1000 123456", ""},
	"whole thousands":   {"x\ty\n1,200\t1\n35\t2\n", "x|y: 1200 1, 35 2", "taken to part thousands"},
	"one grouped":       {"x\n950.5\n1,234.5\n", "x: 950.5, 1234.5", ""},
	"one, with spaces":  {"x\n1 234,5\n2 345,5\n", "x: 1234.5, 2345.5", ""},
	"points and tabs":   {"1.200\t1\n35\t2\n45.000\t3\n", ": 1.2 1, 35 2, 45 3", "if it parts thousands"},
	"points, 1 column":  {"1.200\n35\n45.000\n", ": 1.2, 35, 45", "if it parts thousands"},
	"three decimals":    {"1.200\t1\n45.000\t3\n", ": 1.2 1, 45 3", ""},
	"pandas, integers":  {"0,1,2\n5,6,7\n", ": 0 1 2, 5 6 7", "as pandas does"},
	"percent in a row":  {"1 45.5 % RH 21.5\n", ": 1 45.5", "holds a number"},
	"% in a name":       {"% on,x\n1,2\n", "% on|x: 1 2", ""},
	"# in a name":       {"# of steps,x\n1,2\n", "# of steps|x: 1 2", ""},
	"# as a name":       {"#,x\n1,2\n", "#|x: 1 2", ""},
	"MATLAB's comment":  {"% t,x\n1,2\n", "t|x: 1 2", ""},
	"MATLAB's comments": {"% Run 5\n% voltage,x\n1,2\n", "voltage|x: 1 2", ""},
	"one-word comment":  {"# orbit\n1 2\n", ": 1 2", ""},
	"sodium":            {"Ions\n\nNa\n1\n", "Na: 1", "line 1 is skipped"},
	"Shift-JIS":         {"\x8e\x9e\x8a\xd4,\x95\x5c\n1,2\n", "時間|表: 1 2", "Shift-JIS"},
	"EUC-JP":            {"\xbb\xfe\xb4\xd6,x\n1,2\n", "時間|x: 1 2", "EUC-JP"},
	"not Japanese":      {"Gr\xf6\xdfe,it\x92s\n1,2\n", "Größe|it’s: 1 2", "Windows-1252"},

	"figure":          {"panel,series,x,y\n1,orbit,0,0.5\n1,mean,1,\n2,'=a,2,3\n", "panel|x|y: 1 0 0.5, 1 1 NaN, 2 2 3; series=orbit|mean|=a", "missing"},
	"figure, numbers": {"panel,series,x,y\n1,0.5,0,1\n1,0.5,1,2\n1,50 % duty,2,3\n", "panel|x|y: 1 0 1, 1 1 2, 1 2 3; series=0.5|0.5|50 % duty", "holds text"},
	"figure, titles":  {"panel,series,a,λ\n1,line,0,1\n1,line,1,2\nMean,line,2,3\n", "a|λ: 0 1, 1 2, 2 3; panel=1|1|Mean; series=line|line|line", "holds text"},
	"figure, hash":    {"panel,series,t,x\n#1,line,0,1\n% on,line,1,2\n", "t|x: 0 1, 1 2; panel=#1|% on; series=line|line", "holds text"},
	"Tektronix TDS": {"Record Length,2.5e+03,,  -0.001,  0.08,\nSample Interval,1e-03,,  0.000,  0.16,\nSource,CH1,,  0.001,  0.24,\n,,,  0.002,  0.32,\n",
		": -0.001 0.08, 0 0.16, 0.001 0.24, 0.002 0.32", "Tektronix"},
	"Tektronix MSO": {"Model,MSO2024\nFirmware Version,1.25\n\nSample Interval,8e-09\nRecord Length,2\nLabel,\nTIME,CH1\n0,0.04\n8e-09,0.08\n",
		"TIME|CH1: 0 0.04, 8e-09 0.08", "down to line 6"},
	"Rigol DS1000Z": {"X,CH1,Start,Increment,\r\nSequence,Volt,-6e-03,1e-05\r\n0,0.12,\r\n1,0.14,\r\n", "X|CH1: 0 0.12, 1 0.14", "the time is -6e-03 + X × 1e-05"},
	"Rigol DS1000E": {"X,CH1,\nSecond,Volt,\n-0.003,0.12,\n-0.002,0.14,\n", "X|CH1: -0.003 0.12, -0.002 0.14", "line 2 is skipped"},
	"LabVIEW":       {labviewTop + labviewSegment + "0,0\t1,5\t2\tstart\n0,5\t3\t4\n", "X_Value|a|b: 0 1.5 2, 0.5 3 4; Comment=start|", "LabVIEW"},
	"LabVIEW, no X": {labviewTop + labviewSegment + "\t1\t2\n\t\n" + labviewSegment + "\t3\t4\n", "a|b: 1 2, 3 4", `Delta_X is "0.5"`},
}

func TestLabFiles(t *testing.T) {
	for name, file := range labFiles {
		got, err := read(file.text)
		checkTable(t, name, got, err, file.want, file.warning)
	}
}

// What the first rows do not show must be found further down.
func TestLateSurprises(t *testing.T) {
	got, err := read("x,y,note\n" + strings.Repeat("1,,\n", 2000) + "2,3,odd\nEnd of data\n")
	if err != nil || got.Values.At(2000, 1) != 3 || !math.IsNaN(got.Values.At(0, 1)) || got.Text[0].Cells[2000] != "odd" || len(got.Warnings) != 3 {
		t.Errorf("got %q, %v", got.Warnings, err)
	}
	got, err = read("name,x\n" + strings.Repeat("a,1\n", 2000) + strings.Repeat("mean,2\n", 3))
	if err != nil || mat.Sum(got.Values) != 2006 {
		t.Errorf("got %q, %v", got.Warnings, err)
	}
}

func TestSettingsSettleDoubts(t *testing.T) {
	for text, c := range map[string]struct {
		settings      table.Settings
		want, warning string
	}{
		"t,0.1,0.2\n1,2,3\n":         {table.Settings{Header: 1}, "t|0.1|0.2: 1 2 3", ""},
		"7 8\n0,1\n5,6\n":            {table.Settings{Header: 2}, "0|1: 5 6", "line 1 is skipped"},
		"x\ty\n1,234\t5\n":           {table.Settings{Decimal: ','}, "x|y: 1.234 5", ""},
		"x\ty\n-1,001\t5\n":          {table.Settings{Decimal: '.'}, "x|y: -1001 5", ""},
		"1.200\t1\n35\t2\n":          {table.Settings{Decimal: ','}, ": 1200 1, 35 2", ""},
		"x\n1,5\n2,25\n":             {table.Settings{Decimal: ','}, "x: 1.5, 2.25", ""},
		"x\n1,500\n2,250\n":          {table.Settings{Decimal: '.'}, "x: 1500, 2250", ""},
		"x,y\n1,-999.0\n2,high\n3,4": {table.Settings{Missing: []string{"-999", "high"}}, "x|y: 1 NaN, 2 NaN, 3 4", "2 missing values"},
		"id,x\n007,1\n008,2\n":       {table.Settings{Text: []string{"id"}}, "x: 1, 2; id=007|008", ""},
		"id,x\n7,1\n8,2\nsham,3\n":   {table.Settings{Text: []string{"id"}}, "x: 1, 2, 3; id=7|8|sham", "holds text"},
	} {
		got, err := table.ReadWith(strings.NewReader(text), c.settings)
		checkTable(t, text, got, err, c.want, c.warning)
	}
	for want, settings := range map[string]table.Settings{
		"Settings.Header is -1": {Header: -1}, "Settings.Header is 9": {Header: 9}, "Settings.Decimal is ';'": {Decimal: ';'},
		"does not have the decimal mark": {Decimal: ','}, `the column "z"`: {Text: []string{"z"}}, "every column": {Text: []string{"x", "y"}},
		"Settings.Sheet": {Sheet: "a"}, "Settings.Variable": {Variable: "a"},
	} {
		if _, err := table.ReadWith(strings.NewReader("x,y\n1.5,2\n"), settings); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %q", settings, err, want)
		}
	}
}

func TestSelectAndDropMissing(t *testing.T) {
	all, err := read("day,x,y,z\nMon,1,,\nTue,2,5,\nWed,,6,\n")
	if err != nil {
		t.Fatal(err)
	}
	if _, err := all.DropMissing(); err == nil || !strings.Contains(err.Error(), "Select") {
		t.Errorf("with no whole row: got %v", err)
	}
	if _, err := all.Column("day"); err == nil || !strings.Contains(err.Error(), "Labels") {
		t.Errorf("a column of text: got %v", err)
	}
	some, err := all.Select("Y", "x")
	checkTable(t, "Select", some, err, "y|x: NaN 1, 5 2, 6 NaN; day=Mon|Tue|Wed", "missing")
	whole, err := some.DropMissing()
	checkTable(t, "DropMissing", whole, err, "y|x: 5 2; day=Tue", "dropped: 2 of 3")
	if days, err := all.Labels("day"); err != nil || len(days) != 3 {
		t.Errorf("the original's labels are %q, %v", days, err)
	}
}
