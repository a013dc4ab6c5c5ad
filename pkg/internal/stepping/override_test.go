package stepping

import "testing"

type inner struct{ steps int }

func (i *inner) Step()             { i.steps++ }
func (i *inner) Advance(steps int) { i.steps += steps }

type (
	advancer interface {
		Step()
		Advance(int)
	}
	extends        struct{ *inner }
	extendsInPlace struct{ inner }
	byPointer      struct{ *inner }
	byValue        struct{ *inner }
	inPlace        struct{ inner }
	both           struct{ *inner }
	twice          struct{ *byPointer }
	mended         struct{ *byPointer }
	viaInterface   struct{ advancer }
	generic[T any] struct{ *inner }
	plain[T any]   struct{ *inner }
)

func (o *byPointer) Step()   { o.steps += 2 }
func (o byValue) Step()      { o.inner.Step() }
func (o *inPlace) Step()     { o.inner.Step() }
func (o both) Step()         { o.steps += 2 }
func (o both) Advance(n int) { o.steps += 2 * n }
func (o mended) Advance(int) {}
func (o viaInterface) Step() {}
func (o *generic[T]) Step()  { o.steps += 2 }

func TestAnInheritedShortcutIsRefusedOnlyWhereStepIsOverridden(t *testing.T) {
	for _, c := range []struct {
		sys  advancer
		want bool
	}{
		{&inner{}, false}, {extends{}, false}, {&extends{}, false}, {&extendsInPlace{}, false}, {struct{ *inner }{}, false},
		{both{}, false}, {&both{}, false}, {mended{}, false}, {&plain[int]{}, false},
		{&byPointer{}, true}, {byValue{}, true}, {&byValue{}, true}, {&inPlace{}, true}, {twice{}, true},
		{viaInterface{}, true}, {&generic[int]{}, true}, {struct{ byValue }{}, true},
	} {
		if got := Bypasses(c.sys, Advance); got != c.want {
			t.Errorf("%T: %v, want %v", c.sys, got, c.want)
		}
	}
}
