package manifold_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/manifold"
	"example.org/itinera/pkg/models"
)

// Hénon's map at b = 0.3. These come from single shooting in 120-digit arithmetic.
const (
	henonCrisis     = 1.426921110802029112513
	henonHomoclinic = 1.153569811177149643324
)

// Hénon's fixed points: one in the attractor, and one on the boundary of its basin.
var inner, outer = fixedPoint(0.6, 0.2), fixedPoint(-1.1, -0.3)

func tangleOf(t *testing.T, m dyn.Map, from, to manifold.Branch, length float64) manifold.Tangle {
	t.Helper()
	s := manifold.ConnectSettings{Unstable: manifold.GrowSettings{Length: length}, Stable: square(2, 2)}
	s.Stable.Grid = 8
	return must(manifold.Connect(t.Context(), m, from, to, s))(t)
}

func tangencyOf(t *testing.T, tangle manifold.Tangle, param string, to float64) manifold.Tangency {
	t.Helper()
	return must(manifold.FindTangency(t.Context(), tangle, param, manifold.TangencySettings{To: to}))(t)
}

// checkOrbit confirms, step by step, that a connection runs from saddle to saddle.
func checkOrbit(t *testing.T, c manifold.Connection) {
	t.Helper()
	last, image := c.Orbit.RawMatrix().Rows-1, slices.Clone(c.From.Point)
	for k := range last + 1 {
		c.Map.Displacement(image, image, c.Orbit.RawRowView(k))
		near(t, "a defect", floats.Norm(image, 2), 0, max(1e-13, 2e-6*float64(1-k)))
		c.Map.Func(image, c.Orbit.RawRowView(k), c.Map.ParamValues())
	}
	c.Map.Displacement(image, c.Orbit.RawRowView(last), c.To.Point)
	near(t, "the end's distance", floats.Norm(image, 2), 0, 2e-6)
}

// The cat map's homoclinic points are s·u = t·v + n, for its orthonormal eigenvectors and
// a whole vector n. The product st names the orbit, and is the form n₁² − n₁n₂ − n₂² over √5.
func TestConnectFindsEachOrbitOfTheCatMapOnce(t *testing.T) {
	const length = 3
	origin := fixedPoint(0, 0)
	tangle := must(manifold.Connect(t.Context(), models.Cat(), origin, origin,
		manifold.ConnectSettings{Unstable: manifold.GrowSettings{Length: length}, Stable: manifold.StableSettings{Length: length}}))(t)
	unit, crossings, orbits := math.Hypot(math.Phi, 1), 0, map[[2]float64]bool{}
	for i := range 121 {
		n1, n2 := float64(i/11-5), float64(i%11-5)
		if s, u := (math.Phi*n1+n2)/unit, (n1-math.Phi*n2)/unit; 0 < s && s < length && math.Abs(u) < length {
			crossings++
			orbits[[2]float64{math.Round(1e6 * math.Mod(math.Log(s)/math.Log(math.Phi*math.Phi)+10.123, 1)), math.Round(s * u * math.Sqrt(5))}] = true
			point := []float64{s * math.Phi / unit, s / unit}
			if !slices.ContainsFunc(tangle.Connections, func(c manifold.Connection) bool { return passes(c, point) }) {
				t.Errorf("no orbit passes through %v", point)
			}
		}
	}
	if tangle.Crossings != crossings || len(tangle.Connections) != len(orbits) || len(tangle.Warnings) > 0 {
		t.Errorf("got %d orbits from %d crossings, with %q; want %d from %d", len(tangle.Connections), tangle.Crossings, tangle.Warnings, len(orbits), crossings)
	}
}

func passes(c manifold.Connection, point []float64) bool {
	gap := make([]float64, 2)
	for k := range c.Orbit.RawMatrix().Rows {
		if c.Map.Displacement(gap, c.Orbit.RawRowView(k), point); floats.Norm(gap, 2) < 1e-12 {
			return true
		}
	}
	return false
}

func TestConnectBetweenCycles(t *testing.T) {
	m, two := models.Henon(1.4, 0.3), manifold.Branch{Point: []float64{0.97, -0.14}, Period: 2}
	for _, pair := range [][2]manifold.Branch{{two, inner}, {inner, two}, {two, two}} {
		tangle := tangleOf(t, m, pair[0], pair[1], 4)
		if len(tangle.Connections) == 0 || len(tangle.Warnings) > 0 {
			t.Errorf("%v: got %d connections, and the warnings %q", pair, len(tangle.Connections), tangle.Warnings)
		}
		for _, c := range tangle.Connections {
			checkOrbit(t, c)
		}
	}
}

// The manifolds of McMillan's map coincide, so no crossing of their polylines is one of theirs.
func TestConnectRefusesManifoldsThatCoincide(t *testing.T) {
	m := must(dyn.Parse("x' = y\ny' = -x + 4*y/(1 + y^2)"))(t)
	tangle := must(manifold.Connect(t.Context(), m, fixedPoint(0, 0), fixedPoint(0, 0),
		manifold.ConnectSettings{Unstable: manifold.GrowSettings{Length: 5}, Stable: manifold.StableSettings{Length: 5}, Candidates: 200}))(t)
	if len(tangle.Connections) > 0 || len(tangle.Warnings) != 2 || !strings.Contains(tangle.Warnings[1], "coincide") {
		t.Errorf("got %d connections, and the warnings %q", len(tangle.Connections), tangle.Warnings)
	}
}

func TestTangenciesOfHenon(t *testing.T) {
	inGo := dyn.Map{Dim: 2, Params: models.Henon(1.45, 0.3).Params,
		Func: func(dst, x, p []float64) { dst[0], dst[1] = 1-p[0]*x[0]*x[0]+x[1], p[1]*x[0] }}
	for name, c := range map[string]struct {
		tangle manifold.Tangle
		want   float64
	}{
		"heteroclinic":       {tangleOf(t, models.Henon(1.45, 0.3), inner, outer, 40), henonCrisis},
		"with no Jacobian":   {tangleOf(t, inGo, inner, outer, 10), henonCrisis},
		"from far away":      {tangleOf(t, models.Henon(2, 0.3), inner, outer, 4), henonCrisis},
		"from very close by": {tangleOf(t, models.Henon(1.427, 0.3), inner, outer, 10), henonCrisis},
		"homoclinic":         {tangleOf(t, models.Henon(1.2, 0.3), inner, inner, 4), henonHomoclinic},
	} {
		touch := tangencyOf(t, c.tangle, "a", 1)
		near(t, name, touch.Value, c.want, touch.Error)
		near(t, name+": Error", touch.Error, 0, 1e-12)
		near(t, name+": the least of Values", slices.Min(touch.Values), c.want, 1e-12)
		checkOrbit(t, touch.Connection)
	}
}

func TestTangencyHasBothManifoldsThroughItsPoint(t *testing.T) {
	c := soundPlanarCall()
	touch := tangencyOf(t, must(manifold.Connect(t.Context(), c.m, c.from, c.to, c.connect))(t), "a", 1)
	unstable := []manifold.Piece{{Points: touch.Unstable[0].Points}, {Points: touch.Unstable[1].Points}}
	nearPoint(t, "the distances", []float64{distanceTo(touch.Stable.Pieces, touch.Point), distanceTo(unstable, touch.Point)}, []float64{0, 0}, 0.05*0.3/8)
}

// lifetime returns the steps for which an orbit from near the saddle stays bounded, up to limit.
func lifetime(m dyn.Map, start []float64, limit int) int {
	x, next, params := slices.Clone(start), make([]float64, 2), m.ParamValues()
	for k := range limit {
		if m.Func(next, x, params); math.Abs(next[0]) > 10 {
			return k
		}
		x, next = next, x
	}
	return limit
}

// The attractor must outlive a million steps just before the tangency, and not just after.
func TestTheCrisisIsWhereTheAttractorVanishes(t *testing.T) {
	const limit, margin = 1_000_000, 1e-5
	touch := tangencyOf(t, tangleOf(t, models.Henon(1.45, 0.3), inner, outer, 10), "a", 1)
	for _, b := range []float64{0.3, 0.2, 0.1} {
		a := touch.Value
		if b < 0.3 {
			path := must(manifold.FollowTangency(t.Context(), touch, []string{"a", "b"}, manifold.FollowSettings{Lower: []float64{0, b}, Upper: []float64{3, 0.3}}))(t)
			a = path.Values.At(0, 0)
		}
		for _, x := range dyn.Uniform(3, 0, 0.1, 1) {
			start := []float64{x, 0}
			if before, after := lifetime(models.Henon(a-margin, b), start, limit), lifetime(models.Henon(a+margin, b), start, limit); before < limit || after == limit {
				t.Errorf("at b = %v an orbit lasts %d steps before a = %v, and %d after", b, before, a, after)
			}
		}
	}
}

// At b = 0 the map has no inverse, and is the quadratic map. Its crisis is at a = 2, and its
// last two bands merge at the root of a³ − 2a² + 2a − 2.
func TestFollowTangencyToTheQuadraticMap(t *testing.T) {
	for _, c := range []struct {
		a, want float64
		to      manifold.Branch
	}{{1.45, 2, outer}, {1.2, 1.5436890126920764, inner}} {
		touch := tangencyOf(t, tangleOf(t, models.Henon(c.a, 0.3), inner, c.to, 4), "a", 1)
		path := must(manifold.FollowTangency(t.Context(), touch, []string{"a", "b"}, manifold.FollowSettings{Lower: []float64{0, 0}, Upper: []float64{3, 0.35}}))(t)
		nearPoint(t, "the first row", path.Values.RawRowView(0), []float64{c.want, 0}, 1e-11)
		near(t, "the critical point", path.Points.At(0, 0), 0, 1e-9)
		last := path.Values.RawRowView(path.Values.RawMatrix().Rows - 1)
		again := tangencyOf(t, tangleOf(t, models.Henon(last[0]+0.01, 0.35), inner, c.to, 4), "a", 1)
		nearPoint(t, "the last row", last, []float64{again.Value, 0.35}, 1e-11)
	}
}

func TestFollowTangencyRoundALoop(t *testing.T) {
	m := must(dyn.Parse("x' = 1 - (1.2 + p^2 + q^2)*x^2 + y\ny' = 0.3*x\np = 0.5, q = 0"))(t)
	touch := tangencyOf(t, tangleOf(t, m, inner, outer, 10), "p", 0)
	path := must(manifold.FollowTangency(t.Context(), touch, []string{"q", "p"}, manifold.FollowSettings{}))(t)
	for i := range path.Values.RawMatrix().Rows {
		near(t, "a", 1.2+floats.Dot(path.Values.RawRowView(i), path.Values.RawRowView(i)), henonCrisis, 1e-11)
		nearPoint(t, "the point", path.Points.RawRowView(i), touch.Point, 1e-9)
	}
	if !path.Closed || mat.Min(path.Values) > -0.47 {
		t.Errorf("Closed is %v, and the least value %v", path.Closed, mat.Min(path.Values))
	}
}

// The inner fixed point stops being a saddle at a = 3(1 − b)²/4.
func TestFollowTangencySaysWhereASaddleIsLost(t *testing.T) {
	touch := tangencyOf(t, tangleOf(t, models.Henon(1.45, 0.3), inner, outer, 10), "a", 1)
	path, err := manifold.FollowTangency(t.Context(), touch, []string{"a", "b"}, manifold.FollowSettings{Upper: []float64{10, 0.3}, MaxStep: 0.1})
	failure, ok := errors.AsType[*dyn.ConvergenceError](err)
	if !ok || path.Values == nil || !strings.Contains(err.Error(), " -1]") {
		t.Fatalf("got %v", err)
	}
	near(t, "a", failure.Iterate[0], 0.75*(1-failure.Iterate[1])*(1-failure.Iterate[1]), 1e-6)
}

func TestFindTangencySaysWhyNot(t *testing.T) {
	henon := tangleOf(t, models.Henon(1.45, 0.3), inner, outer, 40)
	for want, c := range map[string]struct {
		tangle manifold.Tangle
		to     float64
	}{
		"no Connections":             {tangleOf(t, models.Henon(1.4, 0.3), inner, outer, 40), 1.5},
		"still exists at a = 1.44":   {henon, 1.44},
		"at a = 1.75, where the sad": {tangleOf(t, models.Lozi(1.8, 0.5), inner, outer, 3), 1.5}, // corners meet at a = 2 − b/2
	} {
		if _, err := manifold.FindTangency(t.Context(), c.tangle, "a", manifold.TangencySettings{To: c.to}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	if touch := tangencyOf(t, henon, "a", 1.428); touch.Value < 1.428 || len(touch.Warnings) != 1 || !math.IsNaN(touch.Values[0]) {
		t.Errorf("short of the last tangency, got %v with the warnings %q", touch.Values, touch.Warnings)
	}
}

// planarCall holds sound arguments for a chain of the planar tools, for a test to spoil.
type planarCall struct {
	m        dyn.Map
	from, to manifold.Branch
	connect  manifold.ConnectSettings
	find     manifold.TangencySettings
	free     []string
	follow   manifold.FollowSettings
	tangency func(*manifold.Tangency)
}

func soundPlanarCall() planarCall {
	return planarCall{
		m: models.Henon(1.45, 0.3), from: inner, to: outer, free: []string{"a", "b"},
		connect: manifold.ConnectSettings{Unstable: manifold.GrowSettings{Length: 3, Spacing: 0.05}, Stable: manifold.StableSettings{Length: 12, Spacing: 0.05}},
		find:    manifold.TangencySettings{To: 1}, follow: manifold.FollowSettings{MaxPoints: 3}, tangency: func(*manifold.Tangency) {},
	}
}

func (c planarCall) run(ctx context.Context) error {
	tangle, err := manifold.Connect(ctx, c.m, c.from, c.to, c.connect)
	if err != nil {
		return err
	}
	touch, err := manifold.FindTangency(ctx, tangle, c.free[0], c.find)
	if err != nil {
		return err
	}
	c.tangency(&touch)
	_, err = manifold.FollowTangency(ctx, touch, c.free, c.follow)
	return err
}

func TestBadPlanarInputIsNamed(t *testing.T) {
	nan := math.NaN()
	for want, spoil := range map[string]func(*planarCall){
		"Func":                func(c *planarCall) { c.m = dyn.Map{} },
		"map of the plane":    func(c *planarCall) { c.m = t1 },
		"not a saddle":        func(c *planarCall) { c.m = c.m.With("a", 0.2) },
		"Branch.Point":        func(c *planarCall) { c.to = manifold.Branch{} },
		"Branch.Direction":    func(c *planarCall) { c.from.Direction = []float64{1} },
		"Returns or Length":   func(c *planarCall) { c.connect.Unstable.Length = 0 },
		"set Lower and Upper": func(c *planarCall) { c.connect.Stable.Preimages = 1 },
		"Upper":               func(c *planarCall) { c.connect.Stable.Lower = []float64{-2, -2} },
		"not between Lower":   func(c *planarCall) { c.connect.Stable = square(1, 0) },
		"raise Spacing":       func(c *planarCall) { c.connect.Stable = square(1e9, 1) },
		"Preimages":           func(c *planarCall) { c.connect.Stable = square(2, -1) },
		"Grid":                func(c *planarCall) { c.connect.Stable.Grid = math.MaxInt },
		"Spacing":             func(c *planarCall) { c.connect.Stable.Spacing = nan },
		"Candidates":          func(c *planarCall) { c.connect.Candidates = -1 },
		"To":                  func(c *planarCall) { c.find.To = nan },
		`"s"`:                 func(c *planarCall) { c.free[0] = "s" },
		"name 2":              func(c *planarCall) { c.free = c.free[:1] },
		"twice":               func(c *planarCall) { c.free[1] = "a" },
		"MaxStep":             func(c *planarCall) { c.follow.MaxStep = -1 },
		"Orbit":               func(c *planarCall) { c.tangency = func(t *manifold.Tangency) { *t = manifold.Tangency{} } },
		"Tangents":            func(c *planarCall) { c.tangency = func(t *manifold.Tangency) { t.Tangents = nil } },
	} {
		c := soundPlanarCall()
		spoil(&c)
		if err := c.run(t.Context()); err == nil || !strings.HasPrefix(err.Error(), "manifold: ") || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestPlanarCancellationAtAnyMoment(t *testing.T) {
	run := func(after int) (calls int, err error) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		c := soundPlanarCall()
		step := c.m.Func
		c.m.Func = func(dst, x, p []float64) {
			if calls++; calls > after {
				cancel()
			}
			step(dst, x, p)
		}
		err = c.run(ctx)
		return calls, err
	}
	total := must(run(math.MaxInt))(t)
	for i := range 20 {
		if _, err := run(total * i / 20); !errors.Is(err, context.Canceled) {
			t.Errorf("cancelled after %d of %d steps: got %v", total*i/20, total, err)
		}
	}
}
