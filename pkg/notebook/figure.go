package notebook

import "example.org/itinera/pkg/figure"

// Show displays a figure, as one output that holds its chart, its PNG and its
// caption. Under "itinera reproduce" it also writes the figure's PNG, SVG, PDF
// and CSV files. Outside a kernel it only validates the figure.
func Show(f figure.Figure) { endOn(showFigure(f, "")) }

// showFigure draws f in the display with the given id, or in a new one.
func showFigure(f figure.Figure, id string) error {
	if !inKernel() {
		return f.Validate()
	}
	html, png, err := f.HTML()
	if err != nil {
		return err
	}
	summary, err := f.Summary()
	if err != nil {
		return err
	}
	err = export(f.Stem(),
		exportFile{".png", func() ([]byte, error) { return png, nil }},
		exportFile{".svg", f.SVG},
		exportFile{".pdf", f.PDF},
		exportFile{".csv", f.CSV})
	if err != nil {
		return err
	}
	r := record{Kind: "figure", Name: f.Stem(), Caption: f.String(), Summary: summary}
	r.typeset(r.Caption)
	return output{id: id, html: html, text: f.String(), png: png, record: r}.display()
}
