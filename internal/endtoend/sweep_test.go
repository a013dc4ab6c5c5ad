package endtoend

import (
	"encoding/json"
	"regexp"
	"strings"
	"testing"
)

// cellTexts runs the cells on a kernel of their own, with the given stores, and
// returns what each printed. A cell may fail.
func cellTexts(t *testing.T, key, stores string, cells ...string) (texts []string) {
	t.Helper()
	path := writeNotebook(t, key, cells...)
	write(t, path, strings.ReplaceAll(read(t, path), `"metadata": {}`, `"metadata": {"tags": ["raises-exception"]}`))
	_, err := reproduce(t.TempDir(), "--update", "--stores", stores, key)
	must(t, err)
	var saved struct {
		Cells []struct {
			Outputs []struct{ Text, Traceback []string }
		}
	}
	must(t, json.Unmarshal([]byte(read(t, path)), &saved))
	for _, cell := range saved.Cells {
		var text string
		for _, output := range cell.Outputs {
			text += strings.Join(output.Text, "") + strings.Join(output.Traceback, "\n")
		}
		texts = append(texts, text)
	}
	return texts
}

func TestAFailureInASweepNamesItsCellLineAndSparesTheKernel(t *testing.T) {
	needKernel(t)
	texts := cellTexts(t, "sweep-failures", t.TempDir(), `func measure(_ context.Context, p sweep.Point) ([]float64, error) {
	if p.Int("i") == 1 {
		notebook.Check(errors.New("it: is: odd"))
	}
	return []float64{[]float64{5}[p.Int("i")]}, nil
}

func over(i float64) (sweep.Result, error) {
	return sweep.Run(ctx, sweep.Grid{sweep.List("i", 0, i)}, measure, sweep.Settings{Columns: []string{"v"}})
}`, "%%\nnotebook.Must(over(2))", `%%
result, err := over(1)
fmt.Println("kept", notebook.Must(result.Column("v", nil)))
notebook.Check(err)`)
	contains(t, texts[1], "1 of 2 points failed", "panic: runtime error: index out of range [2]")
	contains(t, texts[2], "kept [5 NaN]", "it: is: odd")
	for cell, place := range map[int]string{1: `(?i)cell \[1\],? line 5\b`, 2: `(?i)cell \[1\],? line 3\b`} {
		if !regexp.MustCompile(place).MatchString(texts[cell]) {
			t.Errorf("%s is not in:\n%s", place, texts[cell])
		}
	}
}

func TestAStoreFollowsItsFunctionAcrossCellsAndKernels(t *testing.T) {
	needKernel(t)
	const declarations = `func steepness(k float64) float64 { return 0.02 }

func study(gain float64) {
	result, err := sweep.Run(ctx, sweep.Grid{sweep.Linear("k", 0, 1, 1001)}, func(_ context.Context, p sweep.Point) ([]float64, error) {
		orbit := notebook.Must(models.Neuron(0.5, 1, 0.3, steepness(p.Value("k"))).Start([]float64{0.01}))
		err := dyn.Advance(ctx, orbit, 1)
		return []float64{gain * notebook.Must(dyn.Record(ctx, orbit, dyn.RecordSettings{Samples: 1})).At(0, 0)}, err
	}, sweep.Settings{Columns: []string{"y"}, Store: sweep.Store{Name: "neuron"}})
	fmt.Println("reused", result.Reused, "confirmed", result.Confirmed, "warnings", result.Warnings, err)
}
`
	const reused = "reused 1001 confirmed 0 warnings [] <nil>"
	stores := t.TempDir()
	first := cellTexts(t, "sweep-store", stores, declarations+"%%\nstudy(2)",
		"func title() string { return strings.ToUpper(`restyled`) }\n%%\nfmt.Println(title())\nstudy(1 + 1)")
	contains(t, first[0], "reused 0 ")
	contains(t, first[1], reused)
	second := cellTexts(t, "sweep-store", stores, "// A comment.\n"+declarations+"%%\nstudy(2)",
		"func steepness(k float64) float64 {\nif k == 0.803 {\nreturn 0.03\n}\nreturn 0.02\n}\n%%\nstudy(2)")
	contains(t, second[0], reused)
	contains(t, second[1], "the store has y = ", "at k=0.803", "raise Store.Version")
}
