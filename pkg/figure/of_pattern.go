package figure

import (
	"strconv"
	"strings"

	"example.org/itinera/pkg/pattern"
)

// OfPatterns shows a set of patterns side by side. They are labelled with the
// names, one for each, or with their indices if no names are given.
func OfPatterns(set pattern.Set, names ...string) Figure {
	if len(names) == 0 {
		for k := range set {
			names = append(names, strconv.Itoa(k))
		}
	}
	return Figure{Name: "patterns", Panels: []Panel{Patterns{Frames: set, Labels: names}}}
}

// OfPictures shows the patterns that pattern.ReadPictures made, under the names
// of their files. The caption gives any warnings.
func OfPictures(p pattern.Pictures) Figure {
	names := make([]string, len(p.Names))
	for k, name := range p.Names {
		names[k] = literalLabel(name)
	}
	f := OfPatterns(p.Set, names...)
	f.Name, f.Caption = "pictures", strings.TrimSpace(literalLabel(captionWithWarnings("", p.Warnings)))
	return f
}

// literalLabel keeps a file's name, such as "a_1", from being read as markup.
var literalLabel = strings.NewReplacer("_", `\_`, "^", `\^`).Replace
