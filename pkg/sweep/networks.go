package sweep

import (
	"context"

	"example.org/itinera/pkg/network"
)

// RunNetworks is [RunBatch] for networks, which it steps together in vector lanes
// where they allow it; see [network.Batch]. config describes the network of a
// point, and measure returns a row of values for each lane. An axis that changes
// the number of neurons belongs in BatchBy.
func RunNetworks(ctx context.Context, grid Grid, config func(p Point) network.Config,
	measure func(ctx context.Context, batch *network.Batch) ([][]float64, error), s Settings,
) (Result, error) {
	if config == nil || measure == nil {
		return RunBatch(ctx, grid, nil, s)
	}
	return RunBatch(ctx, grid, func(ctx context.Context, points []Point) ([][]float64, error) {
		configs := make([]network.Config, len(points))
		for lane, p := range points {
			configs[lane] = config(p)
		}
		batch, err := network.NewBatch(configs)
		if err != nil {
			return nil, err
		}
		return measure(ctx, batch)
	}, s)
}
