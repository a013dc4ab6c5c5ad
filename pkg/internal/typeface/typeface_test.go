package typeface

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"codeberg.org/go-fonts/dejavu/dejavusans"
	"golang.org/x/image/font/gofont/goregular"

	"example.org/itinera/pkg/internal/markup"
)

func TestFontHasTheSymbols(t *testing.T) {
	for _, r := range "αβεζηλξΔΣ₀₁₂⁴⁻ᵐₖ−×·≈≤≥±→∞√ℓ⟨⟩" {
		if Default().Glyph(r).Face != Default().faces[0] || Default().Glyph(r).Missing {
			t.Errorf("the font lacks %c", r)
		}
	}
}

func TestInstalledFontsFillTheGaps(t *testing.T) {
	dir := t.TempDir()
	for name, content := range map[string][]byte{"Damaged.ttf": []byte("text"), "DejaVuSans.ttf": dejavusans.TTF} {
		if err := os.WriteFile(filepath.Join(dir, name), content, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	latin, err := newFace(bytes.NewReader(goregular.TTF), nil)
	if err != nil {
		t.Fatal(err)
	}
	font := &Font{faces: []*Face{latin}, installed: func() []*Face { return facesIn([]string{"none", dir}) }}
	if got := font.Glyph('⟨').Face.Family(); got != "DejaVu Sans" {
		t.Errorf("the bracket is from %q", got)
	}
	if got := string(font.Missing([]markup.Label{markup.Parse("a⟨時_{間}")})); got != "時間" {
		t.Errorf("%q are missing", got)
	}
	if lines := font.Wrap(markup.Parse("時間と周期"), 10, 15); len(lines) != 3 {
		t.Errorf("five characters, two to a line, make %v", lines)
	}
}
