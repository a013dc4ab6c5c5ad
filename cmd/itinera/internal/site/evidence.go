package site

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"example.org/itinera/cmd/itinera/internal/ipynb"
)

// placement says where in a notebook a figure, a table or a claim is shown.
type placement struct {
	section, cell int
	batch         int // how many outputs of claims come before it
}

type placedExhibit struct {
	Exhibit
	placement
}

// evidence returns the names of the figures and tables that bear on a claim:
// those that it names, or else those that its source cites, or else the nearest.
func evidence(claim ipynb.Claim, at placement, exhibits []placedExhibit) ([]string, error) {
	if claim.See == "" {
		var names []string
		for _, c := range citations(claim.Source) {
			names = appendNames(names, exhibits, c.matches)
		}
		if names == nil {
			names = nearest(at, exhibits)
		}
		return names, nil
	}
	var names []string
	wanted := citations(claim.See)
	for _, word := range strings.Fields(strings.ReplaceAll(citationList.ReplaceAllString(claim.See, " "), ",", " ")) {
		if word != "and" {
			wanted = append(wanted, citation{name: word})
		}
	}
	for _, c := range wanted {
		if !slices.ContainsFunc(exhibits, c.matches) {
			return nil, fmt.Errorf("claim %s says to see %q, but no figure or table has that number or Name", claim.ID, c.name)
		}
		names = appendNames(names, exhibits, c.matches)
	}
	return names, nil
}

// nearest prefers what the claim's cell showed since its last claims, then all
// that the cell shows, and then the last cell of the section that showed anything.
func nearest(at placement, exhibits []placedExhibit) []string {
	lastCell := 0
	for _, e := range exhibits {
		if e.section == at.section && e.cell <= at.cell {
			lastCell = e.cell
		}
	}
	if names := appendNames(nil, exhibits, func(e placedExhibit) bool { return e.placement == at }); names != nil {
		return names
	}
	return appendNames(nil, exhibits, func(e placedExhibit) bool { return e.cell == lastCell })
}

func appendNames(names []string, exhibits []placedExhibit, match func(placedExhibit) bool) []string {
	for _, e := range exhibits {
		if match(e) && !slices.Contains(names, e.Name) {
			names = append(names, e.Name)
		}
	}
	return names
}

// citation refers to an exhibit by its Name, or by a label such as "Figure 5"
// with the letters of some of its parts.
type citation struct{ name, parts string }

func (c citation) matches(e placedExhibit) bool {
	label, part, _ := strings.Cut(strings.TrimSuffix(e.Label(), ")"), "(")
	return c.name == e.Name || c.name == label && (c.parts == "" || strings.Contains(c.parts, part))
}

const (
	citedItem = `(\d{1,4}|[IVX]+|[A-Z]\d{1,3})(?:\(([a-z](?:(?:, ?| and |[–-])[a-z])*)\)|([a-z])?\b)`
	citedGap  = `(, and |, ?| and | to |[–-])`
)

var (
	citationList = regexp.MustCompile(`\b(?:Figures?|Figs?\.?|Tables?) ` + citedItem + `(?:` + citedGap + citedItem + `)*`)
	citationItem = regexp.MustCompile(citedGap + `?\b` + citedItem)
)

// citations reads references such as "Table I", "Fig. 5(a, b)" and "Figures 2 to 4".
func citations(text string) []citation {
	var found []citation
	for _, list := range citationList.FindAllString(text, -1) {
		_, items, _ := strings.Cut(list, " ")
		noun := "Figure "
		if strings.HasPrefix(list, "Table") {
			noun = "Table "
		}
		previous := 0
		for _, m := range citationItem.FindAllStringSubmatch(items, -1) {
			gap, number, parts := m[1], m[2], strings.ReplaceAll(m[3]+m[4], " and ", "")
			if strings.ContainsAny(parts, "–-") {
				parts = "" // a range of parts is taken as all
			}
			n, _ := strconv.Atoi(number)
			isRange := gap == " to " || gap == "–" || gap == "-"
			for between := previous + 1; between < n && isRange; between++ {
				found = append(found, citation{name: noun + strconv.Itoa(between)})
			}
			found, previous = append(found, citation{noun + number, parts}), n
		}
	}
	return found
}
