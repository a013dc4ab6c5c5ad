package typeface

import (
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestFontHasTheSymbols(t *testing.T) {
	missing := Default().Glyph('\U0010ffff')
	for _, r := range "αβεζηλξΔΣ₀₁₂⁴⁻ᵐₖ−×·≈≤≥±→∞√ℓ⟨⟩" {
		if cmp.Equal(Default().Glyph(r).Outline, missing.Outline) {
			t.Errorf("the font lacks %c", r)
		}
	}
}
