package figure_test

import (
	"slices"
	"strings"
	"testing"

	"example.org/itinera/pkg/figure"
	"example.org/itinera/pkg/pattern"
)

func TestOfPicturesAndPatterns(t *testing.T) {
	pictures, err := pattern.ReadPictures(t.Context(), "../../data/pictures", pattern.PictureSettings{Rows: 20, Cols: 20})
	if err != nil {
		t.Fatal(err)
	}
	pictures.Warnings = []string{"look out"}
	f := figure.OfPictures(pictures)
	labels := f.Panels[0].(figure.Patterns).Labels
	if err := f.Validate(); err != nil || !slices.Equal(labels, []string{"house", "ring", "star", "waves"}) || !strings.Contains(f.Caption, "look out") {
		t.Error(labels, f.Caption, err)
	}
	if labels := figure.OfPatterns(pictures.Set[:2]).Panels[0].(figure.Patterns).Labels; !slices.Equal(labels, []string{"0", "1"}) {
		t.Error(labels)
	}
	if figure.OfPictures(pattern.Pictures{}).Validate() == nil {
		t.Error("no pictures gave no error")
	}
}
