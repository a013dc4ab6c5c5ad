package notebook

import (
	"context"
	"slices"
	"strings"
	"testing"
)

func TestSliderDrawsOnlyTheNewestChange(t *testing.T) {
	ctx, done := context.WithCancel(t.Context())
	defer done()
	moves := make(chan int, 1)
	// Each drawing lasts long enough for the next list of moves to arrive.
	during := [][]int{{1, 2, 3}, {4, 0}}
	var drawn []float64
	err := SliderSettings{Lower: 1, Upper: 3, Step: 0.5, Value: 1.2}.follow(ctx, moves, func(value float64) error {
		if drawn = append(drawn, value); len(drawn) > len(during) {
			done()
			return nil
		}
		for _, position := range during[len(drawn)-1] {
			sendNewest(moves, position)
		}
		return nil
	})
	if want := []float64{1.2, 2.5, 1}; err != nil || !slices.Equal(drawn, want) {
		t.Errorf("it drew %v, and returned %v; want %v", drawn, err, want)
	}
}

func TestSliderLabelStaysText(t *testing.T) {
	controls := SliderSettings{Label: `"><b>%d`, Upper: 1, Step: 0.1, Value: 0.3}.controls("id", "kernel")
	if strings.Contains(controls, "<b>") || strings.Contains(controls, "%!") || !strings.Contains(controls, `max="10" value="3"`) {
		t.Errorf("the controls are %s", controls)
	}
}
