package network

import (
	"slices"
	"strings"
	"testing"
)

// Each file holds the links 0→1 of weight 0.5 and 1→2 of weight −2.
var edgeLists = map[string]struct {
	text     string
	warnings int
}{
	"plain":             {"0 1 0.5\n1 2 -2\n", 0},
	"from 1":            {"1\t2\t0.5\r\n2\t3\t-2", 1},
	"labels":            {"9001,9500,0.5\n9500,12000,-2\n", 1},
	"savetxt":           {"# i j w\n0.000e+00 1.000e+00 5.000e-01\n1.000e+00 2.000e+00 -2.000e+00\n", 0},
	"NetworkX":          {"0 1 {'colour': 'red', 'weight': 0.5}\n1 2 {'weight': np.float64(-2.0)}\n", 0},
	"pandas":            {",weight,target,source\n0,0.5,1,0\n1,-2,2,1\n", 0},
	"R":                 {"\"\",\"from\",\"to\",\"weight\"\n\"1\",\"a, b\",\"c\",0.5\n\"2\",\"c\",\"d\",-2\n", 0},
	"Gephi":             {"Source,Target,Type,Id,Label,Weight\n0,1,Directed,0,,0.5\n1,2,Directed,1,,-2\n", 0},
	"European Excel":    {"\ufeffsep=;\nvon;nach;Gewicht;\nAVA L;AVB;0,5;\nAVB;RIM;−2;\n;;;\n", 1},
	"title":             {"My network, 2024\n\nsource, target, weight\n0, 1, 0.5 # strong\n1, 2, -2\n", 1},
	"decimal comma":     {"0 1 0,5\n1 2 -2\n", 0},
	"joined":            {"from,to,weight\n0,1,0.5\nfrom,to,weight\n1,2,-2\n", 0},
	"listed twice":      {"0 1 0.25\n0 1 0.25\n1 2 -2\n", 1},
	"Matrix Market":     {"%%MatrixMarket matrix coordinate real general\n%\n3 3 2\n2 1 0.5\n3 2 -2\n", 0},
	"UTF-16":            {"\xff\xfe" + strings.Join(strings.Split("0 1 .5\n1 2 -2\n", ""), "\x00") + "\x00", 0},
	"names and numbers": {"0 1 0.5\n1 x -2\n", 1},
}

func TestEdgeListsAsPeopleSaveThem(t *testing.T) {
	for name, file := range edgeLists {
		g, err := parseEdgeList([]byte(file.text))
		if links := slices.Collect(g.Links()); err != nil || len(g.Names) != 3 || len(g.Warnings) != file.warnings ||
			!slices.Equal(links, []Link{{0, 1, 0.5}, {1, 2, -2}}) {
			t.Errorf("%s: got %v, %q and %v", name, links, g.Warnings, err)
		}
	}
	for _, text := range []string{
		"Source,Target,Type\na,b,Undirected\n", "a b\nb a\n", "0 1 {}\n1 0 {}\n", "%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1\n",
	} {
		if g, err := parseEdgeList([]byte(text)); !slices.Equal(slices.Collect(g.Links()), []Link{{1, 0, 1}, {0, 1, 1}}) {
			t.Errorf("%q: got %v and %v", text, slices.Collect(g.Links()), err)
		}
	}
}

func TestBadEdgeListsAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"# nothing\n": "no links", "0 1\n2\n": "line 2: \"2\" lacks", "0 1 1\n1 2 NA\n": "line 2: the weight \"NA\"", "0 1 1\n1 2\n": "line 2: the weight",
		"0 1\n1 2 3\n": "line 2: there are 3 cells", "0 1 0 1\n1 0 1 0\n": "whole matrix", "*Vertices 3": "Pajek", "0 1 1e308\n0 1 1e308\n": "+Inf",
		"%%MatrixMarket matrix coordinate real general\n2 2 1\n3 1 1\n": "1 to 2",
	} {
		if _, err := parseEdgeList([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func FuzzEdgeList(f *testing.F) {
	for _, file := range edgeLists {
		f.Add([]byte(file.text))
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		g, err := parseEdgeList(content)
		if err != nil {
			return
		}
		if copied := NewGraph(g.Size(), slices.Collect(g.Links())); copied.Err() != nil || copied.Len() != g.Len() || len(g.Names) != g.Size() {
			t.Errorf("%d links and %d names for %d neurons: %v", g.Len(), len(g.Names), g.Size(), copied.Err())
		}
	})
}
