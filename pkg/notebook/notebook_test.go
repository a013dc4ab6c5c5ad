package notebook

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/janpfeifer/gonb/gonbui/protocol"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/figure"
)

// The tests on a real kernel are in internal/endtoend.

func replace[T any](t *testing.T, variable *T, value T) {
	old := *variable
	*variable = value
	t.Cleanup(func() { *variable = old })
}

// fakeKernel collects what is displayed, and has files exported to dir.
func fakeKernel(t *testing.T) (shown *[]*protocol.DisplayData, dir string) {
	shown, dir = new([]*protocol.DisplayData), t.TempDir()
	t.Setenv("ITINERA_EXPORT", dir)
	replace(t, &inKernel, func() bool { return true })
	replace(t, &transmit, func(data *protocol.DisplayData) error {
		*shown = append(*shown, data)
		return nil
	})
	return shown, dir
}

// failure returns what f prints as it ends the program, or "" if it does not.
func failure(t *testing.T, f func()) string {
	stderr, err := os.Create(filepath.Join(t.TempDir(), "stderr"))
	if err != nil {
		t.Fatal(err)
	}
	defer stderr.Close()
	status := 0
	replace(t, &os.Stderr, stderr)
	replace(t, &exit, func(code int) { status = code })
	f()
	message, err := os.ReadFile(stderr.Name())
	if err != nil || status == 0 {
		return ""
	}
	return string(message)
}

func line(y float64) figure.Figure {
	return figure.Figure{Number: 3, Part: "a", Caption: "A line.", Panels: []figure.Panel{
		figure.Plot{Layers: []figure.Layer{figure.Line{Y: []float64{0, y}}}},
	}}
}

func filesIn(t *testing.T, dir string) []string {
	entries, err := os.ReadDir(dir)
	if err != nil {
		t.Fatal(err)
	}
	var names []string
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names
}

func TestShowSendsOneOutputAndExportsItsFiles(t *testing.T) {
	shown, dir := fakeKernel(t)
	Show(line(1))
	if len(*shown) != 1 {
		t.Fatalf("there are %d outputs", len(*shown))
	}
	data := (*shown)[0].Data
	png, _ := data[protocol.MIMEImagePNG].([]byte)
	if data[protocol.MIMETextPlain] != "Figure 3(a). A line." || !strings.HasPrefix(string(png), "\x89PNG") || !strings.Contains(fmt.Sprint(data[protocol.MIMETextHTML]), "<img") {
		t.Errorf("the output is %.80v", data)
	}
	if diff := cmp.Diff([]string{"fig03a.csv", "fig03a.pdf", "fig03a.png", "fig03a.svg"}, filesIn(t, dir)); diff != "" {
		t.Error(diff)
	}
	if got := failure(t, func() { Show(line(2)) }); !strings.Contains(got, `both named "fig03a"`) {
		t.Errorf("a second Figure 3(a) gives %q", got)
	}
}

func TestOutsideAKernelNothingIsSentOrWritten(t *testing.T) {
	shown, dir := fakeKernel(t)
	replace(t, &inKernel, func() bool { return false })
	t.Setenv(protocol.GONB_JUPYTER_KERNEL_ID_ENV, "1")
	Show(line(1))
	ShowTable(Table{Columns: []string{"a"}})
	Progress("work")(1, 2)
	var drawn []float64
	Slider(SliderSettings{Upper: 1, Value: 0.25}, func(v float64) figure.Figure {
		drawn = append(drawn, v)
		return line(v)
	})
	if files := filesIn(t, dir); len(*shown) > 0 || len(files) > 0 || !cmp.Equal(drawn, []float64{0.25}) {
		t.Errorf("%d outputs, files %q, and the slider drew %v", len(*shown), files, drawn)
	}
}

func TestTextStaysText(t *testing.T) {
	const text = `=</script><u x="1">`
	shown, dir := fakeKernel(t)
	table := Table{Caption: "../" + text, Columns: []string{text, "n"}}
	table.Add(text, -1.0/3)
	ShowTable(table)
	ShowClaims(Claim{ID: "a", Statement: text, Criterion: text, Measured: text, Verdict: Cases{{text, true}}.And(), Source: text, See: text, Control: Case{Name: text}})
	ShowAssumptions(Assumption{text, text, text})
	Progress(text)(1, 2)
	if len(*shown) != 4 {
		t.Fatalf("there are %d outputs", len(*shown))
	}
	for _, output := range *shown {
		if html := fmt.Sprint(output.Data[protocol.MIMETextHTML]); strings.Contains(html, "<u") || !strings.Contains(html, "=&lt;/script&gt;") {
			t.Errorf("the text is not escaped in %s", html)
		}
	}
	const field = `"'=</script><u x=""1"">"`
	if got, err := os.ReadFile(filepath.Join(dir, "table-script-u-x-1.csv")); string(got) != field+",n\n"+field+",-0.333333\n" {
		t.Errorf("the CSV file is %q, %v", got, err)
	}
}

func TestVerdicts(t *testing.T) {
	for want, verdicts := range map[string][]Verdict{
		"reproduced":     {All(true), All(true, true), Grade(true, false), Grade(true, true)},
		"partly":         {All(true, false), All(false, false, true), Grade(false, true)},
		"not-reproduced": {All(false), All(false, false), Grade(false, false)},
		"":               {All(), {}},
	} {
		for i, got := range verdicts {
			if got.String() != want {
				t.Errorf("case %d is %q; want %q", i, got, want)
			}
		}
	}
}

func TestProgressIsThrottledAndThenCleared(t *testing.T) {
	shown, _ := fakeKernel(t)
	progress := Progress("work")
	var workers sync.WaitGroup
	for range 4 {
		workers.Go(func() {
			for i := range 1000 {
				progress(i, 1000)
			}
		})
	}
	workers.Wait()
	progress(1000, 1000)
	first, last := (*shown)[0], (*shown)[len(*shown)-1]
	if len(*shown) > 100 || first.Data[protocol.MIMETextPlain] != "work: 0 of 1000" || last.Data[protocol.MIMETextHTML] != "" || last.DisplayID != first.DisplayID {
		t.Errorf("%d outputs, from %v to %v", len(*shown), first, last)
	}
}

func TestSliderReachesBothEnds(t *testing.T) {
	for step, last := range map[float64]int{0.1: 3, 0.003: 100, 0.2: 2} {
		s := SliderSettings{Lower: 0.1, Upper: 0.4, Step: step}
		if s.lastPosition() != last || s.value(0) != s.Lower || math.Abs(s.value(last)-s.Upper) > 1e-15 {
			t.Errorf("with Step %v, position %d is last, and has the value %v", step, s.lastPosition(), s.value(last))
		}
	}
}

func TestBadInputEndsTheCellAndNamesTheLine(t *testing.T) {
	shown, _ := fakeKernel(t)
	for want, f := range map[string]func(){
		"file does not exist": func() { Check(os.ErrNotExist) },
		"no such file":        func() { Must(os.Stat("absent")) },
		"Panels":              func() { Show(figure.Figure{}) },
		"Table.Columns":       func() { ShowTable(Table{}) },
		"Table.Number":        func() { ShowTable(Table{Number: "../1", Columns: []string{"a"}}) },
		"Rows[0] has 2 cells": func() { ShowTable(Table{Columns: []string{"a"}, Rows: [][]string{{"1", "2"}}}) },
		"at least one claim":  func() { ShowClaims() },
		"Claim.ID":            func() { ShowClaims(Claim{}) },
		"needs a Statement":   func() { ShowClaims(Claim{ID: "a"}) },
		"has no Verdict":      func() { ShowClaims(Claim{ID: "a", Statement: "b", Criterion: "c", Measured: "d", Verdict: And()}) },
		"no equations":        func() { ShowMap(dyn.Map{Dim: 1, Func: func(dst, x, _ []float64) { copy(dst, x) }}) },
		"Map.Func":            func() { ShowMap(dyn.Map{}) },
		"needs a formula":     func() { ShowMath(" $$ ") },
		"unescaped $":         func() { ShowMath("a$ <b> $c") },
		"one assumption":      func() { ShowAssumptions() },
		"needs a Gap":         func() { ShowAssumptions(Assumption{}) },
		"less than Upper":     func() { Slider(SliderSettings{}, line) },
		"Upper is NaN":        func() { Slider(SliderSettings{Upper: math.NaN()}, line) },
		"Value is 2":          func() { Slider(SliderSettings{Upper: 1, Value: 2}, line) },
		"Step is NaN":         func() { Slider(SliderSettings{Upper: 1, Step: math.NaN()}, line) },
		"Step is -1":          func() { Slider(SliderSettings{Upper: 1, Step: -1}, line) },
		"function that draws": func() { Slider(SliderSettings{Upper: 1}, nil) },
	} {
		if got := failure(t, f); !strings.Contains(got, want) || !strings.Contains(got, "notebook_test.go:") {
			t.Errorf("got %q; want %q and the caller's line", got, want)
		}
	}
	if len(*shown) > 0 {
		t.Errorf("%d bad outputs were shown", len(*shown))
	}
	if got := failure(t, func() { Check(context.Canceled) }); !strings.HasPrefix(got, "interrupted") {
		t.Errorf("a cancelled context gives %q", got)
	}
	if got := failure(t, func() { Check(nil) }); got != "" {
		t.Errorf("no error gives %q", got)
	}
}
