package ipynb

import (
	"bytes"
	"encoding/json"
	"net/url"
	"reflect"
	"strings"
	"testing"
)

func TestParseReadsBothFormsOfText(t *testing.T) {
	nb, err := Parse([]byte("\ufeff" + `{"nbformat": 4, "cells": [
		{"cell_type": "markdown", "source": "a\nb"},
		{"cell_type": "code", "source": ["a\n", "b"], "execution_count": 1, "outputs": [
			{"output_type": "stream", "name": "stdout", "text": ["1", "2"]},
			{"output_type": "stream", "name": "stderr", "text": "no"},
			{"output_type": "display_data", "data": {"application/json": {"x": 1}}, "metadata": {}},
			{"output_type": "stream", "name": "stdout", "text": "3"}]},
		{"cell_type": "code", "source": [], "execution_count": null}]}`))
	if err != nil {
		t.Fatal(err)
	}
	if a, b := nb.Cells[0].Source, nb.Cells[1].Source; a != "a\nb" || b != a {
		t.Errorf("the sources are %q and %q", a, b)
	}
	if got := nb.Cells[1].Printed("stdout"); got != "123" {
		t.Errorf("the cell printed %q", got)
	}
	if got := nb.CellName(1) + ", " + nb.CellName(2); got != "cell 2 (In [1]), cell 3" {
		t.Errorf("the cells are named %s", got)
	}
}

func TestParseRefusesOtherFiles(t *testing.T) {
	for content, want := range map[string]string{
		"":                                "not a notebook",
		"{\n\"cells\": [\n<<<<<<< HEAD\n": "line 3",
		`{"nbformat": 4, "cells": 1}`:     "not a notebook",
		`{"nbformat": 4}`:                 "no list of cells",
		`{"nbformat": 4, "cells": [{}]}`:  "cell 1 has the cell_type",
		`{"nbformat": 3}`:                 "only version 4",
	} {
		if _, err := Parse([]byte(content)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Parse(%q) gives %v; want %q", content, err, want)
		}
	}
}

// Dropping the charts must change nothing else that Parse sees.
func FuzzParseAndWithoutCharts(f *testing.F) {
	f.Add([]byte(`{"nbformat": 4, "other": 1, "cells": [{"cell_type": "code", "source": ["a"], "outputs": [
		{"data": {"text/html": "chart", "image/png": "AA"}, "metadata": {"itinera": {"kind": "figure", "name": "a \"b\""}}},
		{"data": {"text/html": ["table"]}, "metadata": {"itinera": {"kind": "table"}}}]}, {"cell_type": "raw"}]}`))
	f.Fuzz(func(t *testing.T, content []byte) {
		_, err := Parse(content)
		// Jupyter writes its keys in lower case, once each, which encoding/json does not insist on.
		var plain map[string]any
		if err != nil || json.Unmarshal(bytes.ToLower(content), &plain) != nil {
			return
		}
		if content, err = json.Marshal(plain); err != nil {
			t.Fatal(err)
		}
		want, err := Parse(content)
		if err != nil {
			return
		}
		for i, cell := range want.Cells {
			_, _ = want.CellName(i), cell.Printed("stdout")
			for j, o := range cell.Outputs {
				if o.Metadata.Record.Kind == KindFigure {
					data := &cell.Outputs[j].Data
					data.HTML, data.PNG, data.Markdown = "", "", Text("![]("+url.PathEscape(o.Metadata.Record.Name)+".png)")
				}
			}
		}
		light, err := WithoutCharts(content)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := Parse(light); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v, %v; want %+v", got, err, want)
		}
	})
}
