package equation

import (
	"runtime"
	"slices"
	"sync"
	"unsafe"
	"weak"

	"example.org/itinera/pkg/internal/expr"
	"example.org/itinera/pkg/internal/jit"
)

// Function is the form of a map's rule and of its derivatives.
type Function = func(dst, x, p []float64)

// System is a map that was typed. It is safe across goroutines, and compiles each
// of its kernels when that is first used.
//
// The kernels' rows are the coordinates, the parameters, and then their own.
type System struct {
	Names, Params []string
	// Values has the parameters as typed. Moduli is nil unless a coordinate wraps.
	Values, Moduli []float64
	// Func leaves a coordinate that wraps unreduced.
	Func, Jacobian, ParamJacobian Function
	// TeX typesets the definitions, with these values of the parameters.
	TeX func(values []float64) string

	// Step and Leap take 1 and LeapSteps steps of a single orbit.
	Step, Leap func() *jit.Kernel
	LeapSteps  int
	// Columns takes a step with a tangent vector in each of a few lanes. In a
	// planar map, PlanarColumns also multiplies the row after the vector by the
	// Jacobian's determinant.
	Columns, PlanarColumns func() *jit.Kernel

	lanes, tangents, rescale func() *jit.Kernel
	twoTangents              func() *jit.Kernel               // or nil
	derivatives              [2 * MaxOrder]func() *jit.Kernel // by order: in the state, then in the parameters too

	mutex       sync.Mutex // guards the graph
	graph       *expr.Graph
	next, lifts []*expr.Node
}

// MaxOrder is the highest derivative.
const MaxOrder = 3

// Dim returns the number of coordinates.
func (s *System) Dim() int { return len(s.Names) }

// Inputs returns the number of coordinates and parameters.
func (s *System) Inputs() int { return len(s.Names) + len(s.Params) }

// kernel returns a function that compiles the stores once. They may use the rows
// up to the last that they store to, and no fewer than reserved.
func (s *System) kernel(shape jit.Shape, reserved int, stores func() []jit.Store) func() *jit.Kernel {
	return sync.OnceValue(func() *jit.Kernel {
		s.mutex.Lock()
		defer s.mutex.Unlock()
		all := stores()
		for _, store := range all {
			reserved = max(reserved, store.Row+1)
		}
		return jit.Compile(s.graph, all, reserved, shape)
	})
}

func storesFrom(row int, values []*expr.Node) (stores []jit.Store) {
	for i, value := range values {
		stores = append(stores, jit.Store{Row: row + i, Value: value})
	}
	return stores
}

// repeated returns stores that do what the given ones do in that many turns.
func (s *System) repeated(stores []jit.Store, times int) []jit.Store {
	rows := make([]*expr.Node, stores[len(stores)-1].Row+1)
	for i := range rows {
		rows[i] = s.graph.Row(i)
	}
	values := make([]*expr.Node, len(stores))
	for i, store := range stores {
		values[i] = store.Value
	}
	result := slices.Clone(stores)
	for range times - 1 {
		for _, store := range result {
			rows[store.Row] = store.Value
		}
		for i, value := range s.graph.Substitute(values, rows) {
			result[i].Value = value
		}
	}
	return result
}

// isTiny reports whether a step is a few machine instructions.
func (s *System) isTiny() bool {
	budget := 8
	var fits func(n *expr.Node) bool
	fits = func(n *expr.Node) bool {
		if n.Op == expr.Row || n.Op == expr.Const {
			return true
		}
		budget--
		cheap := n.Op.IsPrimitive() || n.Op == expr.Neg || n.Op == expr.Abs
		return cheap && budget >= 0 && !slices.ContainsFunc(n.Operands(), func(arg *expr.Node) bool { return !fits(arg) })
	}
	return !slices.ContainsFunc(s.next, func(n *expr.Node) bool { return !fits(n) })
}

// along returns the derivative of the nodes along a vector of the first count
// rows, which is itself in the rows from first on.
func (s *System) along(nodes []*expr.Node, first, count int) []*expr.Node {
	direction := map[int]*expr.Node{}
	for i := range count {
		direction[i] = s.graph.Row(first + i)
	}
	return s.graph.Derive(nodes, direction)
}

// partials returns the derivatives in some rows, as a matrix stored row by row.
func (s *System) partials(first, count int) []*expr.Node {
	matrix := make([]*expr.Node, s.Dim()*count)
	for j := range count {
		for i, partial := range s.graph.Derive(s.next, map[int]*expr.Node{first + j: s.graph.Const(1)}) {
			matrix[i*count+j] = partial
		}
	}
	return matrix
}

// publish gives the system its kernels and its functions.
func (s *System) publish() *System {
	n, inputs, g := s.Dim(), s.Inputs(), s.graph
	step := func() []jit.Store { return storesFrom(0, s.next) }
	tangent := func() []jit.Store { return append(step(), storesFrom(inputs, s.along(s.next, inputs, n))...) }
	s.Step, s.lanes = s.kernel(jit.Single, inputs, step), s.kernel(jit.Many, inputs+n+1, step)
	s.Columns, s.tangents = s.kernel(jit.Few, inputs, tangent), s.kernel(jit.Many, inputs+n+1, tangent)
	s.rescale = s.kernel(jit.Many, inputs, s.rescaling)
	s.PlanarColumns = s.kernel(jit.Few, inputs, func() []jit.Store {
		j := s.partials(0, 2)
		determinant := g.Do(expr.Sub, g.Do(expr.Mul, j[0], j[3]), g.Do(expr.Mul, j[1], j[2]))
		return append(tangent(), jit.Store{Row: inputs + 2, Value: g.Do(expr.Mul, g.Row(inputs+2), determinant)})
	})
	// A lone orbit waits for each result. Several steps in one kernel keep its
	// state out of memory, which would double that wait in a small map.
	s.LeapSteps = max(1, min(8, 200/g.Len()))
	s.Leap = s.kernel(jit.Single, inputs, func() []jit.Store { return s.repeated(step(), s.LeapSteps) })
	// The lanes of a tiny map wait for loads and stores, which two steps at once halve.
	if s.isTiny() {
		s.twoTangents = s.kernel(jit.Many, inputs+n+1, func() []jit.Store { return s.repeated(tangent(), 2) })
	}
	for k := range s.derivatives {
		s.derivatives[k] = s.kernel(jit.Single, inputs, func() []jit.Store {
			nodes, orders := s.next, k%MaxOrder+1
			for order := range orders {
				nodes = s.along(nodes, (order+1)*inputs, n+k/MaxOrder*len(s.Params))
			}
			return storesFrom((orders+1)*inputs, nodes)
		})
	}
	s.Func = s.function(n, func() []*expr.Node { return s.lifts })
	s.Jacobian = s.function(n*n, func() []*expr.Node { return s.partials(0, n) })
	partials := s.function(n*len(s.Params), func() []*expr.Node { return s.partials(n, len(s.Params)) })
	s.ParamJacobian = s.own(func(dst, x, p []float64) {
		partials(dst, x, p)
		// A user may have added parameters, on which nothing depends.
		for i, own := n-1, len(s.Params); i >= 0 && len(p) > own; i-- {
			copy(dst[i*len(p):], dst[i*own:][:own])
			clear(dst[i*len(p)+own : (i+1)*len(p)])
		}
	})
	return s
}

// function returns the Function that sets dst to that many values.
func (s *System) function(count int, values func() []*expr.Node) Function {
	kernel := s.kernel(jit.Single, s.Inputs(), func() []jit.Store { return storesFrom(s.Inputs(), values()) })
	return s.own(func(dst, x, p []float64) {
		dst, x, p = dst[:count], x[:len(s.Names)], p[:len(s.Params)]
		switch k := kernel(); {
		case k.Rows <= 16:
			evaluate(k, new([16]float64)[:], dst, x, p)
		case k.Rows <= 128:
			evaluate(k, new([128]float64)[:], dst, x, p)
		default:
			evaluate(k, make([]float64, k.Rows), dst, x, p)
		}
	})
}

// evaluate copies value by value: a wider load would have to wait for the narrow
// stores before it.
func evaluate(k *jit.Kernel, rows, dst, x, p []float64) {
	for i, v := range x { //nolint:staticcheck // see above
		rows[i] = v
	}
	for j, v := range p {
		rows[len(x)+j] = v
	}
	k.Run(rows, 1, 1)
	for i := range dst {
		dst[i] = rows[len(x)+len(p)+i]
	}
}

// Derivative sets dst to the derivative along the directions, of which there are
// 1 to MaxOrder. A direction that is shorter than the inputs goes on with zeros.
func (s *System) Derivative(dst, x, p []float64, directions [][]float64) {
	which := len(directions) - 1
	// A derivative in a parameter may be infinite, so it is left out unless it is asked for.
	if slices.ContainsFunc(directions, func(direction []float64) bool { return len(direction) > s.Dim() }) {
		which += MaxOrder
	}
	k, inputs := s.derivatives[which](), s.Inputs()
	rows := make([]float64, k.Rows)
	copy(rows, x[:s.Dim()])
	copy(rows[s.Dim():inputs], p)
	for order, direction := range directions {
		copy(rows[(order+1)*inputs:][:inputs], direction)
	}
	k.Run(rows, 1, 1)
	copy(dst, rows[(len(directions)+1)*inputs:][:s.Dim()])
}

// owners finds the system of a Function. A map is a struct that users copy and
// edit, so its functions, and no field beside them, must say where they are from.
var owners sync.Map // from identity to weak.Pointer[System]

// identity returns the address of the closure f.
func identity(f Function) uintptr { return *(*uintptr)(unsafe.Pointer(&f)) }

// own registers f. It must refer to s, so that the two live and die together.
func (s *System) own(f Function) Function {
	key, pointer := identity(f), weak.Make(s)
	owners.Store(key, pointer)
	runtime.AddCleanup(s, func(key uintptr) { owners.CompareAndDelete(key, pointer) }, key)
	return f
}

// owner returns the system whose Func, Jacobian or ParamJacobian f is, or nil.
func owner(f Function) *System {
	found, _ := owners.Load(identity(f))
	pointer, _ := found.(weak.Pointer[System])
	return pointer.Value()
}

// Of returns the system whose Func f is, or nil.
func Of(f Function) *System {
	if s := owner(f); s != nil && identity(f) == identity(s.Func) {
		return s
	}
	return nil
}

// Stepping is Of, but returns nil too if the moduli are no longer the system's.
func Stepping(f Function, moduli []float64) *System {
	if s := Of(f); s != nil && slices.Equal(moduli, s.Moduli) {
		return s
	}
	return nil
}

// HasJacobian reports whether f is the system's own.
func (s *System) HasJacobian(f Function) bool { return identity(f) == identity(s.Jacobian) }

// Current returns the derivative, or nil if it was made for a typed Func that f
// has replaced.
func Current(f, derivative Function) Function {
	if s := owner(derivative); s != nil && s != Of(f) {
		return nil
	}
	return derivative
}
