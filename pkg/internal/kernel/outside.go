package kernel

// Outside returns a mask with bit i set where values[i], of at most 64, is not
// from lower[i] to upper[i]. NaN is outside.
func Outside(values, lower, upper []float64) (mask uint64) {
	lower, upper = lower[:len(values)], upper[:len(values)]
	done := 0
	if active != Go && len(values) >= Block {
		done = len(values) &^ (Block - 1)
		mask = within(&values[0], &lower[0], &upper[0], done) ^ (1<<done - 1)
	}
	for i := done; i < len(values); i++ {
		if !(lower[i] <= values[i] && values[i] <= upper[i]) {
			mask |= 1 << i
		}
	}
	return mask
}
