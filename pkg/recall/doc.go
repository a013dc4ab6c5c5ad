// Package recall measures which stored patterns a system recalls.
//
// [Measure] follows one orbit, and gives the share of the time that it spends
// at each memory, how long it stays, and where it goes next. [MeasureBatch]
// does the same for many parameter points at once. A [Tracker] gives the stays
// and transitions of any sequence of labels. All three stream: their memory
// does not grow with the number of steps, unless the stays are to be kept.
//
// [Overlaps] records the overlap with each memory against time, and [Lifetimes]
// measures how long chaotic transients last.
//
// [Accessibility] measures which memory a control reaches from starts at a
// given distance, which [Sample] draws from free orbits. [Nearest] names the
// outcome.
package recall
