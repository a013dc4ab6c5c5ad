package notebook

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"html"
	"math"
	"os"

	"github.com/janpfeifer/gonb/gonbui"
	"github.com/janpfeifer/gonb/gonbui/comms"
	"github.com/janpfeifer/gonb/gonbui/protocol"

	"example.org/itinera/pkg/figure"
	"example.org/itinera/pkg/internal/check"
)

const (
	maxSliderSteps = 1_000_000
	// sliderDone is sent in place of a position, by the button or by the kernel.
	sliderDone = -1
)

// SliderSettings describes a [Slider].
type SliderSettings struct {
	// Label names the value.
	Label string
	// Lower and Upper are the ends of the range; Lower must be less than Upper.
	Lower, Upper float64
	// Step is the distance between positions, of which there may be a million.
	// The default is a hundredth of the range.
	Step float64
	// Value is the first value drawn, from Lower to Upper.
	Value float64
}

// Slider shows draw(s.Value). In a live notebook it then shows a slider, and
// draws again at each move, until its Done button is pressed, another cell is
// run, or the cell is interrupted. With no browser attached, as under "itinera
// reproduce", it returns after the first figure.
func Slider(s SliderSettings, draw func(value float64) figure.Figure) {
	endOn(runSlider(Context(), s, draw))
}

func runSlider(ctx context.Context, s SliderSettings, draw func(float64) figure.Figure) error {
	if s.Step == 0 {
		s.Step = (s.Upper - s.Lower) / 100
	}
	if err := s.validate(); err != nil {
		return err
	}
	if draw == nil {
		return errors.New("notebook: Slider needs a function that draws")
	}
	// Only a Jupyter server gives its kernels an id.
	kernelID := os.Getenv(protocol.GONB_JUPYTER_KERNEL_ID_ENV)
	if !inKernel() || exportDir() != "" || kernelID == "" {
		return showFigure(draw(s.Value), "")
	}

	id := "itinera-" + gonbui.UniqueId()
	ctx, done := context.WithCancel(ctx)
	defer done()
	moves := make(chan int, 1)
	comms.Subscribe(id, func(_ string, position int) {
		if position == sliderDone {
			done()
			return
		}
		sendNewest(moves, position)
	})
	if err := showControls(id, s.controls(id, kernelID), id); err != nil {
		return err
	}
	defer func() { _ = showControls(id, "", "") }() // the controls die with the cell's program
	return s.follow(ctx, moves, func(value float64) error { return showFigure(draw(value), id+"-figure") })
}

// sendNewest sends position, in place of any that still waits in moves.
func sendNewest(moves chan int, position int) {
	for {
		select {
		case moves <- position:
			return
		case <-moves:
		}
	}
}

// follow shows s.Value, and then the value at each move, until ctx is done.
func (s SliderSettings) follow(ctx context.Context, moves <-chan int, show func(value float64) error) error {
	for value := s.Value; ; {
		if err := show(value); err != nil {
			return err
		}
		for shown := value; value == shown; {
			select {
			case <-ctx.Done():
				return nil
			case position := <-moves:
				value = s.value(position)
			}
		}
	}
}

//go:embed slider.js
var sliderScript string

// JupyterLab takes the arrow keys for itself, except within data-lm-suppress-shortcuts.
const sliderHTML = `<div class="itinera-slider" id="%[1]s" data-lm-suppress-shortcuts data-lower="%[2]v" data-upper="%[3]v" data-step="%[4]v"
 style="display:flex;flex-wrap:wrap;align-items:center;gap:4px 12px;padding:4px">
<input type="range" min="0" max="%[5]d" value="%[6]d" aria-label="%[7]s" aria-valuetext="%.10[8]g" style="width:20em;max-width:100%%">
<button type="button">Done</button> <span>%[7]s = <output>%.10[8]g</output></span>
<small role="status" style="flex-basis:100%%">Drag it, or use the arrow keys. Done, or running another cell, ends this one.</small>
</div><script>(%[9]s)(%[1]q, %[10]q)</script>`

// controls returns the HTML of the slider and its button.
func (s SliderSettings) controls(id, kernelID string) string {
	return fmt.Sprintf(sliderHTML, id, s.Lower, s.Upper, s.Step, s.lastPosition(), s.position(s.Value),
		html.EscapeString(s.Label), s.Value, sliderScript, kernelID)
}

// showControls draws the display with the given id. It tells the kernel where
// the slider listens, so that the kernel can end it when another cell is run.
func showControls(id, controls, address string) error {
	return transmit(&protocol.DisplayData{
		Data:      map[protocol.MIMEType]any{protocol.MIMETextHTML: controls},
		Metadata:  map[string]any{"itinera_slider": address},
		DisplayID: id,
	})
}

func (s SliderSettings) validate() error {
	err := check.First("notebook", check.Finite("Lower", s.Lower), check.Finite("Upper", s.Upper), check.Finite("Value", s.Value))
	switch {
	case err != nil:
		return err
	case s.Lower >= s.Upper:
		return fmt.Errorf("notebook: Lower is %v; it must be less than Upper, %v", s.Lower, s.Upper)
	case s.Value < s.Lower || s.Value > s.Upper:
		return fmt.Errorf("notebook: Value is %v; it must be from %v to %v", s.Value, s.Lower, s.Upper)
	}
	if steps := (s.Upper - s.Lower) / s.Step; !(steps >= 1 && steps <= maxSliderSteps) {
		return fmt.Errorf("notebook: Step is %v; it must divide the range into 1 to %d steps", s.Step, maxSliderSteps)
	}
	return nil
}

func (s SliderSettings) position(value float64) int {
	return int(math.Round((value - s.Lower) / s.Step))
}

// lastPosition rounds up, so that Upper can be reached whatever the Step.
func (s SliderSettings) lastPosition() int {
	return int(math.Ceil((s.Upper-s.Lower)/s.Step - 1e-9))
}

func (s SliderSettings) value(position int) float64 {
	return min(s.Lower+float64(float64(position)*s.Step), s.Upper)
}
