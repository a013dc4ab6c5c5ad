// Package itinera holds the module's own source, from which the itinera command
// writes workspaces. The library is in the packages under pkg.
package itinera

import (
	"embed"
	"io/fs"
)

// The notebooks are named one by one, since a user's own lie beside them, and
// one with an apostrophe in its name would stop the build if a pattern or its
// folder were embedded.
//
//go:embed README.md go.mod go.sum source.go source_test.go cells_test.go Dockerfile .dockerignore .gitignore
//go:embed cmd data docs internal pkg
//go:embed notebooks/correlation.ipynb notebooks/feedback.ipynb notebooks/heterogeneity.ipynb
//go:embed notebooks/itinerancy.ipynb notebooks/targeting.ipynb
//go:embed notebooks/tutorials/computing-with-chaos.ipynb
//go:embed notebooks/tutorials/controlling-chaos.ipynb
//go:embed notebooks/tutorials/coupled-neurons.ipynb
//go:embed notebooks/tutorials/first-steps.ipynb
//go:embed notebooks/tutorials/large-sweeps.ipynb
//go:embed notebooks/tutorials/measured-series.ipynb
//go:embed notebooks/tutorials/own-map.ipynb
//go:embed notebooks/tutorials/own-network.ipynb
var source embed.FS

// Source returns the files of the module that a workspace holds: the library,
// the command, the manual and the notebooks.
func Source() fs.FS { return source }
