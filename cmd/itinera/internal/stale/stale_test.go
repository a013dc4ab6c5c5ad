package stale

import (
	"strings"
	"testing"

	"example.org/itinera/cmd/itinera/internal/ipynb"
)

const saved = `{"nbformat": 4, "cells": [{"cell_type": "code", "execution_count": 1, "outputs": [
	{"output_type": "stream", "name": "stdout", "text": "period 10000000, residual 3.1e-16\n"},
	{"output_type": "display_data", "data": {"text/plain": "Figure 1. Orbit", "image/png": "AAAA"}, "metadata": {"itinera":
		{"kind": "figure", "name": "fig01", "caption": "Figure 1. Orbit", "summary": [{"name": "y", "count": 50, "min": -2, "max": 7, "mean": 0.25}]}}},
	{"output_type": "display_data", "data": {"text/plain": "a  b\n1.5  cross"}, "metadata": {"itinera": {"kind": "table", "name": "table1"}}},
	{"output_type": "display_data", "data": {"text/plain": "claims"}, "metadata": {"itinera": {"kind": "claims", "claims":
		[{"id": "chaos", "statement": "It is chaotic", "criterion": "λ > 0", "measured": "λ = 0.4192", "verdict": "reproduced"}]}}}
]}]}`

func TestDifferences(t *testing.T) {
	const blank = `{"output_type": "display_data", "data": {"text/html": ""}},`
	for _, c := range []struct{ old, changed, want string }{
		{"", "", ""},
		{"3.1e-16", "-8e-15", ""},
		{"0.25", "0.2500001", ""},
		{"AAAA", "BBBB", ""},
		{"1.5  cross", "1.5000001     cross", ""},
		{`"outputs": [`, `"outputs": [` + blank, ""},
		{`"outputs": [`, `"outputs": [{"output_type": "stream", "name": "stderr", "text": "resumed"},`, ""},

		{"10000000", "10000001", "the printed text"},
		{"3.1e-16", "3.1e-6", "the printed text"},
		{"3.1e-16", "NaN", "the printed text"},
		{`e-16\n`, `e-16\n\n`, "had 3 lines"},
		{"0.25", "0.25001", "the data of figure fig01"},
		{`"count": 50`, `"count": 51`, "the data of figure fig01"},
		{`"min": -2`, `"min": 2`, "the data of figure fig01"},
		{`"max": 7`, `"max": 7.1`, "the data of figure fig01"},
		{`"summary": [`, `"summary": [{},`, "2 columns"},
		{"Orbit", "Spectrum", "the caption"},
		{"fig01", "fig02", "was figure fig02"},
		{"1.5", "-1.5", "table table1"},
		{"cross", "star", "table table1"},
		{`"reproduced"`, `"partly"`, "the verdict of claim chaos was partly"},
		{"0.4192", "0.4193", "the measured value"},
		{"λ > 0", "λ < 0", "the criterion"},
		{"is chaotic", "is periodic", "the statement"},
		{`"chaos"`, `"order"`, "is now claim chaos"},
		{`[{"id"`, `[{}, {"id"`, "2 claims"},
		{`"outputs": [`, `"outputs": [{"output_type": "error"},`, "had 4 outputs"},
		{`"execution_count": 1`, `"execution_count": null`, "without being run"},
	} {
		if !strings.Contains(saved, c.old) {
			t.Fatalf("the notebook has no %q", c.old)
		}
		got := strings.Join(Differences(parse(t, strings.ReplaceAll(saved, c.old, c.changed)), parse(t, saved)), "\n")
		if (got == "") != (c.want == "") || !strings.Contains(got, c.want) {
			t.Errorf("with %q for %q, the differences are %q; want %q", c.changed, c.old, got, c.want)
		}
	}
}

func parse(t *testing.T, content string) ipynb.Notebook {
	t.Helper()
	nb, err := ipynb.Parse([]byte(content))
	if err != nil {
		t.Fatal(err)
	}
	return nb
}

func FuzzCompareTexts(f *testing.F) {
	f.Add("λ = 0.4192 in 20 runs\n1e-10", "λ = 0.41920001 in 20 runs\n2e-10")
	f.Add("1e999 0.0", "2e999 -0.0")
	f.Fuzz(func(t *testing.T, a, b string) {
		if found := compareTexts("it", a, a); found != nil {
			t.Errorf("%q differs from itself: %q", a, found)
		}
		if there, back := compareTexts("it", a, b), compareTexts("it", b, a); len(there) != len(back) {
			t.Errorf("one way gives %q, and the other %q", there, back)
		}
		if compareTexts("it", a+" 1.5 "+b, a+" 1.6 "+b) == nil {
			t.Errorf("a change between %q and %q is missed", a, b)
		}
	})
}

func TestAClaimsMarksAreCompared(t *testing.T) {
	for _, changed := range []ipynb.Claim{{Kind: "finding"}, {Source: "Figure 1"}, {See: "a"}, {PostHoc: "Chosen"}, {Control: "It fails"}} {
		if found := compareClaims([]ipynb.Claim{{}}, []ipynb.Claim{changed}); len(found) != 1 {
			t.Errorf("%+v gives %q", changed, found)
		}
	}
}
