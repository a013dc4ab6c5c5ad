package pattern_test

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"image"
	"image/color"
	"image/png"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"example.org/itinera/pkg/internal/npy"
	"example.org/itinera/pkg/internal/numpytest"
	"example.org/itinera/pkg/internal/rng"
	"example.org/itinera/pkg/pattern"
)

func read(text string) (pattern.Set, error) { return pattern.Read(strings.NewReader(text)) }

var twoPictures = pattern.Set{picture("#..", "##."), picture(".#.", "###")}

// savedForms all hold twoPictures.
var savedForms = map[string]string{
	"packed":           "100\n110\n\n010\n111\n",
	"Notepad":          "\ufeff100 \r\n110\r\n \r\n\r\n010\r\n111",
	"drawn":            "#..\n##.\n\n.#.\n###\n",
	"drawn, labelled":  "# step\n#..\n##.\n# B\n.#.\n###\n",
	"drawn, spaced":    "# . .\n# # .\n\n. # .\n# # #\n",
	"indented":         "\t#..\n\t##.\n\n  .#.\n  ###\n",
	"squares":          "■..\n■■.\n\n.■.\n■■■\n",
	"hollow squares":   "■ □ □\n■ ■ □\n\n□ ■ □\n■ ■ ■\n",
	"signs":            "+--\n++-\n\n-+-\n+++\n",
	"packed ±1":        "+1-1-1\n11-1\n\n−11−1\n111\n",
	"aligned ±1":       " 1 -1 -1\n+1  1 −1\n\n-1\t1\t-1\n 1, 1, 1\n",
	"spreadsheet":      "sep=;\n;1;0;0;\n;1,0;1;0;\n;;;;\n;0;1;0;\n;1;1;1;\n",
	"quoted":           "\"# a, b\",,\n\"1\",\"0\",\"0\"\n\"1\",\"1\",\"0\"\n\"\",\"\",\"\"\n0,1,0\n\"111\",,\n",
	"savetxt slices":   "####\n# 1 of 2\n1.0e+00 0.0e+00 0.0e+00\n1. 1. 0.\n#\n0 1 0\n1 1 1\n% end\n",
	"plain PBM":        "P1\n# by hand\n3 2\n1 0 0\n1 1 0\nP1 3 2 010111",
	"re-encoded PBM":   "\ufeffP1\r\n3 2\r\n100110\r\nP1\r\n3 2\r\n010111\r\n",
	"PBM, comments":    "P4\n3 2#c\n\n\x80\xc0P4 3 2#a\n#b\n \x40\xe0",
	"PBM, then text":   "P1 3 2 100110 P1 3 2 010111\n1 May, by us\n",
	"pandas":           ",0,1,2\n0,1,0,0\n1,1,1,0\n,0,1,2\n0,0,1,0\n1,1,1,1\n",
	"pandas, no index": "0,1,2\nTrue,False,False\nTrue,True,False\n\nFalse,True,False\nTrue,True,True\n",
	"pandas, printed":  "   0  1  2\n0  1  0  0\n1  1  1  0\n\n2  0  1  0\n3  1  1  1\n",
	"named index":      "row,a,b,c\n1,1,0,0\n2,1,1,0\n\n3,0,1,0\n4,1,1,1\n",
	"write.csv":        "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",TRUE,FALSE,FALSE\n\"2\",TRUE,TRUE,FALSE\n\n\"3\",FALSE,TRUE,FALSE\n\"4\",TRUE,TRUE,TRUE\n",
	"write.table":      "\"V1\" \"V2\" \"V3\"\n\"1\" 1 0 0\n\"2\" 1 1 0\n\n\"3\" 0 1 0\n\"4\" 1 1 1\n",
	"R, printed":       "     [,1] [,2] [,3]\n[1,]    1    0    0\n[2,]    1    1    0\n\n[1,]    0    1    0\n[2,]    1    1    1\n",
	"Shift-JIS":        "# \x8f\x5c\x8e\x9a\n\x81\xa1\x81\xa0\x81\xa0\n\x81\xa1\x81\xa1\x81\xa0\n\n\x81\xa0\x81\xa1\x81\xa0\n\x81\xa1\x81\xa1\x81\xa1\n",
	"raw PBM":          "P4\n3 2\n\x9f\xc0P4 # padded\n3 2#\n\x40\xe0\n",
	".npy":             string(npy.Header("|i1", 2, 2, 3)) + "\x01\xff\xff\x01\x01\xff\xff\x01\xff\x01\x01\x01",
}

func TestSavedFormsReadAlike(t *testing.T) {
	for name, text := range savedForms {
		if got, err := read(text); err != nil || !reflect.DeepEqual(got, twoPictures) {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

var brokenFiles = map[string]string{
	"":                         "no pattern",
	"# nothing here\n":         "no pattern",
	"10\n1\n":                  "1 in line 2, but 2 in line 1",
	"10\n01\n\n11\n":           "line 4 is 1×2, but the one at line 1 is 2×2",
	"10\n0O\n":                 `line 2, column 2: "O" is not a pixel`,
	"O O\n1 0\n":               "line 1, column 1",
	"0,1\n0,1,1\n":             "3 in line 2",
	"\x00\x00\x00\x18ftypheic": "HEIC",
	"cross\n10\n":              "line 1, column 1",
	"1 0\n0.5 1\n":             `line 2, column 1: "0.5"`,
	"1 0\n-1 1\n":              `line 2, column 1: "-1" does not go with the "0" in line 1`,
	"#..#\n0110\n":             "line 2, column 1",
	".#.\n##x\n.#.\n":          "line 2, column 3",
	". # .\n# x #\n. # .\n":    "line 2, column 2",
	"#  #\n ## \n":             "line 1: a space is not a pixel",
	"1,,1\n1,1,1\n":            "line 1, column 2: the cell is empty",
	"1,\n,1\n":                 "empty cells",
	"1\t\n\t1\n":               "empty cells",
	"10 01\n01 10\n":           `line 1, column 1: "10"`,
	"P1\n2 2\n1 0 1\n":         "cut short",
	"P1\n2 1\n1 0\n1 1\n":      "line 4: more follows",
	"P1\n2 1\n1 2\n":           "line 3: '2' is not a pixel",
	"P1 1 1 1 P1 2 1 11":       "one size",
	"P1\n2\n":                  "width and the height",
	"P4\n9000 9000\n\x00":      "cut short",
	"P4\n99999 99999\n":        "limit",
	"P4\r\n8 2\r\n\x01\x20":    "CRLF",
	"P5\n1 1\n255\n\x00":       "no bitmap",
	"\xff\xd8\xff\xe0":         "JPEG",
	"\x89PNG\r\n":              "damaged",

	string(npy.Header("|u1", 3, 4, 3)) + strings.Repeat("\x00\x00\x00\x01\x01\x01", 6): "colour channels",
	string(npy.Header("|u1", 2, 1, 4)) + "\xff\x80\x00\xff\x00\x00\x00\xff":            "colour channels",
	string(npy.Header("|u1", 2)) + "\x00\xff":                                          "column 2 is 255",
	string(npy.Header("|i1", 2)) + "\x00\xff":                                          "column 2 is -1",
	string(npy.Header("|u1", 1<<40, 1<<40)):                                            "cut short",
	string(npy.Header("|u1", 1, 1, 1, 1)) + "\x00":                                     "4 dimensions",
	"\x93NUMPY\x02\x00\xff\xff\xff\xff{}\n":                                            "limit",
	"\x93NUMPY\x01\x00\x03\x00{}\n\x00\x00\x00\x00":                                    "header lacks",
}

// The raster ends in a space, so reading it a byte early leaves nothing amiss.
func TestRawPBMAfterAComment(t *testing.T) {
	if got, err := read("P4\n8 2#c\n\n\xaa\x20"); err != nil || got[0].String() != "#.#.#.#.\n..#....." {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestBrokenFilesGetTheLineAndTheCause(t *testing.T) {
	for text, want := range brokenFiles {
		if got, err := read(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %q, %v; want an error with %q", text, got, err, want)
		}
	}
}

func pngOf(colors ...color.Color) []byte {
	strip := image.NewNRGBA(image.Rect(0, 0, len(colors), 1))
	for i, c := range colors {
		strip.Set(i, 0, c)
	}
	var content bytes.Buffer
	return must(&content, png.Encode(&content, strip)).Bytes()
}

func TestPNG(t *testing.T) {
	yellow, navy, faint := color.NRGBA{255, 255, 0, 255}, color.NRGBA{0, 0, 128, 255}, color.NRGBA{0, 0, 0, 60}
	got, err := read(string(pngOf(color.Black, color.White, color.Transparent, navy, yellow, faint, color.Gray{127}, color.Gray{128})))
	if err != nil || got[0].String() != "#..##.#." {
		t.Errorf("got %q, %v", got, err)
	}
	chunk := func(body string) string {
		framed := append(binary.BigEndian.AppendUint32(nil, uint32(len(body)-4)), body...)
		return string(binary.BigEndian.AppendUint32(framed, crc32.ChecksumIEEE([]byte(body))))
	}
	one := string(pngOf(color.Black))
	for text, want := range map[string]string{
		string(pngOf(color.Gray{200}, color.White)):                                 "mid-grey",
		string(pngOf(color.Gray{0}, color.Gray{1})):                                 "mid-grey",
		one[:33] + chunk("acTL\x00\x00\x00\x02\x00\x00\x00\x00") + one[33:]:         "animated",
		one[:8] + chunk("IHDR\x00\x00\x80\x00\x00\x00\x80\x00\x08\x06\x00\x00\x00"): "limit",
		one[:len(one)-20]: "damaged",
	} {
		if _, err := read(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func anySet(source *rng.Source) pattern.Set {
	return must(pattern.Random(pattern.RandomSettings{Count: 1 + source.IntN(3), Rows: 1 + source.IntN(4), Cols: 1 + source.IntN(17), Seed: source.Uint64()}))
}

func TestAnySetSurvivesEveryFormat(t *testing.T) {
	dir, source := t.TempDir(), rng.New(1)
	for range 20 {
		for _, base := range []string{"a.txt", "a.CSV", "a.pbm", "a.npy", "a.png"} {
			name, want := filepath.Join(dir, base), anySet(&source)
			if base == "a.png" {
				want = want[:1]
			}
			if err := pattern.WriteFile(name, want); err != nil {
				t.Fatal(err)
			}
			if got, err := pattern.ReadFile(name); err != nil || !reflect.DeepEqual(got, want) {
				t.Fatalf("%s: got %q, %v; want %q", base, got, err, want)
			}
		}
	}
}

func TestHabitsCombine(t *testing.T) {
	source := rng.New(2)
	pick := func(choices ...string) string { return choices[source.IntN(len(choices))] }
	for range 3000 {
		want, separator, end := anySet(&source), pick("", " ", ",", ", ", ";", "\t"), pick("\n", "\r\n", "\r")
		alphabets := []string{"0 1", "-1 1", "−1 +1", ". #", ". ■", "- +"}
		if separator != "" {
			alphabets = append(alphabets, "0.0 1.0", "-1.000e+00 1.000e+00")
		}
		symbols, label, tail := strings.Fields(pick(alphabets...)), pick("", "# a shape"+end), pick("", " ", separator)
		text := pick("", "\ufeff")
		for _, p := range want {
			text += label
			for row := range strings.Lines(p.String()) {
				pixels := strings.Join(strings.Split(strings.TrimSpace(row), ""), separator)
				text += strings.NewReplacer(".", symbols[0], "#", symbols[1]).Replace(pixels) + tail + end
			}
			text += end
		}
		if got, err := read(text); err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("%q: got %q, %v", text, got, err)
		}
	}
}

func TestNumPyAgrees(t *testing.T) {
	dir := t.TempDir()
	if err := pattern.WriteFile(filepath.Join(dir, "ours.npy"), twoPictures); err != nil {
		t.Fatal(err)
	}
	numpytest.Run(t, dir, `
a = np.load("ours.npy")
assert a.tolist() == [[[1, 0, 0], [1, 1, 0]], [[0, 1, 0], [1, 1, 1]]]
np.save("bool.npy", a > 0)
np.save("fortran.npy", np.asfortranarray(2 * a - 1, dtype=">f4"))
np.save("flat.npy", a.reshape(2, 6))
np.savetxt("flat.txt", 2 * a.reshape(2, 6) - 1, header="two patterns")
np.savetxt("column.txt", a.ravel())
`)
	for _, base := range []string{"bool.npy", "fortran.npy", "flat.npy", "flat.txt", "column.txt"} {
		got := must(pattern.ReadFile(filepath.Join(dir, base)))
		if strings.HasSuffix(base, ".txt") || base == "flat.npy" {
			got = must(got[0].Reshape(2, 3))
		}
		if !reflect.DeepEqual(got, twoPictures) {
			t.Errorf("%s: got %q", base, got)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, text := range savedForms {
		f.Add(text)
	}
	for text := range brokenFiles {
		f.Add(text)
	}
	f.Add(string(pngOf(color.Black, color.White)))
	f.Fuzz(func(t *testing.T, text string) {
		set, err := read(text)
		if err != nil {
			return
		}
		if err := set.Validate(); err != nil {
			t.Fatal(err)
		}
		var drawn strings.Builder
		for _, p := range set {
			drawn.WriteString(p.String() + "\n\n")
		}
		if again, err := read(drawn.String()); err != nil || !reflect.DeepEqual(again, set) {
			t.Fatalf("%q reads as %q, %v", set, again, err)
		}
	})
}
