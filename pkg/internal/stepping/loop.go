// Package stepping holds the one loop that steps a system or an ensemble, and
// decides which of its faster ways are safe to take.
package stepping

import "context"

const (
	// chunkWork is how many coordinate updates pass between two looks at the
	// context: a millisecond or so.
	chunkWork = 1 << 17
	// watched steps are taken singly if there is a Check: most escapes happen at
	// once, and so get their exact step.
	watched = 64
)

// Stepper is a system or an ensemble.
type Stepper interface{ Step() }

// Loop steps a Stepper, and looks at a context now and then.
type Loop struct {
	// Taken counts the steps.
	Taken int
	// Check, if set, is called after each step or bulk of steps.
	Check func() error
	// Progress, if set, is called now and then, and when Taken reaches Total.
	Progress func(done, total int)
	Total    int

	stepper Stepper
	bulk    interface{ Advance(steps int) } // or nil
	chunk   int
	due     int // the step at which the context is next looked at
}

// New returns the loop of s, one step of which updates width values.
func New(s Stepper, width int) *Loop {
	l := &Loop{stepper: s, chunk: max(1, chunkWork/max(width, 1))}
	if bulk, ok := s.(interface{ Advance(steps int) }); ok && !Bypasses(s, Advance) {
		l.bulk = bulk
	}
	return l
}

// Skip takes that many steps by the fastest way.
func (l *Loop) Skip(ctx context.Context, steps int) error {
	for end := l.Taken + steps; l.Taken < end; {
		n := min(end-l.Taken, l.chunk)
		switch {
		case l.bulk == nil || (l.Check != nil && l.Taken < watched):
			n = 1
		case l.Check != nil:
			n = min(n, l.Taken)
		}
		if err := l.take(ctx, n); err != nil {
			return err
		}
	}
	return nil
}

// Until takes single steps until done returns true after one, or that many have
// been taken.
func (l *Loop) Until(ctx context.Context, steps int, done func() bool) (bool, error) {
	for range steps {
		if err := l.take(ctx, 1); err != nil {
			return false, err
		}
		if done() {
			return true, nil
		}
	}
	return false, nil
}

func (l *Loop) take(ctx context.Context, steps int) error {
	if l.Taken >= l.due {
		if err := ctx.Err(); err != nil {
			return err
		}
		l.due = l.Taken + l.chunk
		l.report()
	}
	if steps == 1 {
		l.stepper.Step()
	} else {
		l.bulk.Advance(steps)
	}
	l.Taken += steps
	if l.Check != nil {
		if err := l.Check(); err != nil {
			return err
		}
	}
	if l.Taken == l.Total {
		l.report()
	}
	return nil
}

func (l *Loop) report() {
	if l.Progress != nil {
		l.Progress(l.Taken, l.Total)
	}
}
