package capture

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/itinera/pkg/control"
	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/check"
)

// OnMap compares controllers of m, from the points that start makes of each seed.
// It returns their results in the order of their names. A nil controller leaves
// the map free.
//
// A controller that needs a past, as control.Pyragas does, first lets the orbit
// run free for that long. Those steps are not counted.
func OnMap(ctx context.Context, m dyn.Map, start func(seed uint64) []float64, controllers map[string]control.MapController,
	target Target, s Settings,
) ([]Result, error) {
	if start == nil {
		return nil, errors.New("capture: start is nil")
	}
	if err := m.Validate(); err != nil {
		return nil, err
	}
	loops := map[string]closedLoop{}
	for _, name := range slices.Sorted(maps.Keys(controllers)) {
		loop, err := closeLoop(m, controllers[name])
		if err != nil {
			return nil, fmt.Errorf("capture: the controller %q: %w", name, err)
		}
		loops[name] = loop
	}
	return compare(ctx, loops, target, s, func(seed uint64) (space, func(closedLoop) (plant, error), error) {
		free, err := m.Start(start(seed))
		if err == nil {
			err = dyn.Advance(ctx, free, s.Transient)
		}
		return space{m.Dim, m.Displacement}, func(l closedLoop) (plant, error) { return l.from(free.State()) }, err
	})
}

// closedLoop is a map with and without its controller, which may be nil.
type closedLoop struct {
	free, controlled dyn.Map
	controller       control.MapController
}

func closeLoop(m dyn.Map, c control.MapController) (closedLoop, error) {
	if c == nil {
		return closedLoop{m, m, nil}, nil
	}
	if check.IsNil(c) {
		return closedLoop{}, errors.New("it is a nil pointer")
	}
	controlled, err := c.Map(m)
	if err == nil && controlled.Dim < m.Dim {
		err = fmt.Errorf("its map has %d coordinates, but must begin with the free map's %d", controlled.Dim, m.Dim)
	}
	return closedLoop{m, controlled, c}, err
}

func (l closedLoop) from(x []float64) (_ plant, err error) {
	if l.controller != nil {
		if x, err = l.controller.Start(l.free, x); err != nil {
			return nil, err
		}
	}
	orbit, err := l.controlled.Start(x)
	if err != nil {
		return nil, err
	}
	return &mapPlant{orbit, l.free, l.free.ParamValues(), orbit.State(), make([]float64, l.free.Dim)}, nil
}

type mapPlant struct {
	orbit                 *dyn.Orbit
	free                  dyn.Map
	params, state, signal []float64
}

func (p *mapPlant) Step() {
	p.free.Func(p.signal, p.observe(), p.params)
	p.free.Wrap(p.signal)
	p.orbit.Step()
	p.orbit.StateTo(p.state)
	p.free.Displacement(p.signal, p.observe(), p.signal)
}

func (p *mapPlant) Dim() int           { return len(p.state) }
func (p *mapPlant) observe() []float64 { return p.state[:p.free.Dim] }
func (p *mapPlant) push() float64      { return floats.Norm(p.signal, 2) / math.Sqrt(float64(p.free.Dim)) }
