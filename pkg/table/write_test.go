package table_test

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/internal/numpytest"
	"example.org/itinera/pkg/internal/rng"
	"example.org/itinera/pkg/table"
)

func TestWriteCSV(t *testing.T) {
	values := mat.NewDense(2, 3, []float64{1, 0.1, 2e6, math.Inf(1), math.NaN(), 1e-300})
	for want, names := range map[string][]string{
		"x,\"'=1+1\",\"a \"\"b\"\"\"\n1,0.1,2000000\nInf,NaN,1e-300\n": {"x", "=1+1", `a "b"`},
		"1.0,0.1,2000000\nInf,NaN,1e-300\n":                            nil,
	} {
		var got strings.Builder
		if err := (table.Table{Names: names, Values: values}).WriteCSV(&got); err != nil || got.String() != want {
			t.Errorf("got %q, %v; want %q", got.String(), err, want)
		}
	}
}

func TestBadCallsLoseNothing(t *testing.T) {
	dir := t.TempDir()
	name, values := filepath.Join(dir, "old.csv"), mat.NewDense(1, 2, nil)
	if err := os.WriteFile(name, []byte("old"), 0o600); err != nil {
		t.Fatal(err)
	}
	_, nilReader := table.Read(nil)
	_, noFile := table.ReadFile(filepath.Join(dir, "none.csv"))
	_, folder := table.ReadFile(dir)
	_, noColumn := table.Table{}.Column("x")
	for k, err := range []error{
		nilReader, noFile, folder, noColumn,
		table.Table{Values: values}.WriteCSV(nil),
		table.WriteFile(name, table.Table{}),
		table.WriteFile(name, table.Table{Values: &mat.Dense{}}),
		table.WriteFile(name, table.Table{Names: []string{"x"}, Values: values}),
		table.WriteFile(name, table.Table{Names: []string{"x", "\xff"}, Values: values}),
		table.WriteFile(name+".xlsx", table.Table{Values: values}),
		table.WriteFile(filepath.Join(dir, "none", "a.csv"), table.Table{Values: values}),
	} {
		if err == nil || !strings.HasPrefix(err.Error(), "table: ") {
			t.Errorf("call %d: got %v", k, err)
		}
	}
	if content, err := os.ReadFile(name); err != nil || string(content) != "old" {
		t.Errorf("the old file holds %q, %v", content, err)
	}
}

func TestNumPyAgrees(t *testing.T) {
	dir, source := t.TempDir(), rng.New(1)
	values := mat.NewDense(50, 4, nil)
	values.Apply(func(int, int, float64) float64 { return anyFloat(&source) }, values)
	want := values.Slice(0, 50, 1, 4).(*mat.Dense) // with a stride
	for _, name := range []string{"ours.csv", "ours.npy"} {
		if err := table.WriteFile(filepath.Join(dir, name), table.Table{Names: []string{"x", "=y", "z"}, Values: want}); err != nil {
			t.Fatal(err)
		}
	}
	numpytest.Run(t, dir, `
a = np.load("ours.npy")
assert a.shape == (50, 3) and a.dtype == np.float64
np.testing.assert_array_equal(a, np.loadtxt("ours.csv", delimiter=",", skiprows=1))
np.save("same-c.npy", a)
np.save("same-fortran-big.npy", np.asfortranarray(a).astype(">f8"))
for major in (2, 3):
    with open(f"same-{major}.npy", "wb") as f:
        np.lib.format.write_array(f, a, version=(major, 0))
np.savetxt("same.txt", a, header="x y z")
np.savetxt("same.csv", a, delimiter=",", encoding="utf-16")
for k, t in enumerate(["i1", "<i2", ">i4", "<i8", "<f2", ">f2", "<f4", ">f4"]):
    np.save(f"signed-{k}.npy", np.array([-100, 0, 7], dtype=t))
for k, t in enumerate(["u1", ">u2", "<u4", "<u8"]):
    np.save(f"unsigned-{k}.npy", np.array([200, 0, 7], dtype=t))
np.save("half.npy", np.array([2.0**-24, 65504, -np.inf], dtype="f2"))
np.save("bool.npy", np.array([True, False, True]))
for k, bad in enumerate([a.astype(complex), np.array(["a"]), np.array([None]), np.zeros((0, 3)), np.zeros((2, 2, 2)), np.float64(1),
                         np.array([2**53 + 1]), np.array([2**64 - 1], dtype="u8"), np.zeros(2, dtype=[("x", "f8")])]):
    np.save(f"bad-{k}.npy", bad)
with open("bad-two.npy", "wb") as f:
    np.save(f, a)
    np.save(f, a)
np.savez("same.npz", a)
`)
	column := func(values ...float64) *mat.Dense { return mat.NewDense(len(values), 1, values) }
	for glob, want := range map[string]*mat.Dense{
		"same*": want, "signed*": column(-100, 0, 7), "unsigned*": column(200, 0, 7),
		"half*": column(0x1p-24, 65504, math.Inf(-1)), "bool*": column(1, 0, 1), "bad*": nil,
	} {
		names, err := filepath.Glob(filepath.Join(dir, glob))
		if err != nil || len(names) == 0 {
			t.Fatalf("%s: found %v, %v", glob, names, err)
		}
		for _, name := range names {
			if got, err := table.ReadFile(name); (err != nil) != (want == nil) || (err == nil && !sameBits(got.Values, want)) {
				t.Errorf("%s: got %v, %v", filepath.Base(name), got.Values, err)
			}
		}
	}
}
