package pattern

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/picture"
	"example.org/itinera/pkg/internal/userfile"
)

// maxGrid is the most cells in the grid of a scaled picture.
const maxGrid = 1 << 22

// PictureSettings tells [ReadPictures] how to turn a picture into a pattern.
type PictureSettings struct {
	// Rows and Cols give the network's grid, of up to 2²² cells. Both are required.
	Rows, Cols int
	// Crop takes the middle of a picture whose proportions are not the grid's.
	// By default the whole picture is stretched to fit.
	Crop bool
	// Threshold is the darkness, between 0 (white) and 1 (black), above which a
	// cell is on. By default Otsu's method chooses one for each picture.
	Threshold float64
	// On, if not 0, turns on exactly that many cells, the darkest, in place of a
	// threshold. A network stores patterns best with about half their cells on.
	On int
	// Invert swaps dark and light, for a light figure on a dark ground.
	Invert bool
}

// Pictures holds the patterns that were made from picture files.
type Pictures struct {
	Set Set
	// Names has each pattern's file name, without its folder and its ending.
	Names []string
	// Thresholds has the darkness at which each picture was cut.
	Thresholds []float64
	// Warnings tells of files that were skipped, and of doubtful patterns.
	Warnings []string
}

// ReadPictures makes one pattern from each picture that path names: a file, a
// folder, or a glob such as "icons/*.png". They come in the order of their
// names, with 2 before 10.
//
// A picture is PNG, JPEG, GIF, BMP, TIFF or PBM, of up to 2²⁷ pixels. It is
// turned as its EXIF data say, and laid over white. Each cell of the grid takes
// the mean darkness of the area that it covers, and the dark cells are on. On a
// pale ground a coloured stroke counts as dark, and uneven light is evened out.
func ReadPictures(ctx context.Context, path string, settings PictureSettings) (Pictures, error) {
	if err := check.First("pattern", settings.validate()); err != nil {
		return Pictures{}, err
	}
	if ctx == nil {
		return Pictures{}, errors.New("pattern: the context is nil")
	}
	files, skipped, err := listPictures(path)
	if err == nil {
		err = checkSize(len(files), settings.Rows, settings.Cols)
	}
	if err != nil {
		return Pictures{}, fmt.Errorf("pattern: %w", err)
	}
	var result Pictures
	if skipped != nil {
		result.Warnings = append(result.Warnings, "what is not named as a picture is skipped: "+listSome(skipped))
	}
	first := map[string]string{} // the file that gave each pattern
	for _, file := range files {
		one, err := userfile.ParseFile("pattern", file, func(content []byte) (scaled, error) { return settings.scale(ctx, content) })
		if err != nil {
			return Pictures{}, err
		}
		base, drawn := filepath.Base(file), one.String()
		if twin, ok := first[drawn]; ok {
			one.warnings = append(one.warnings, "it gives the same pattern as "+twin)
		} else {
			first[drawn] = base
		}
		for _, warning := range one.warnings {
			result.Warnings = append(result.Warnings, base+": "+warning)
		}
		result.Set = append(result.Set, one.Pattern)
		result.Names = append(result.Names, strings.TrimSuffix(base, filepath.Ext(base)))
		result.Thresholds = append(result.Thresholds, one.threshold)
	}
	return result, nil
}

func (s PictureSettings) validate() error {
	if err := checkShape(s.Rows, s.Cols); err != nil {
		return err
	}
	switch cells := s.Rows * s.Cols; {
	case cells > maxGrid:
		return fmt.Errorf("%d Rows by %d Cols are past the limit of %d cells", s.Rows, s.Cols, maxGrid)
	case !(s.Threshold >= 0 && s.Threshold < 1):
		return fmt.Errorf("the Threshold is %v; it must lie between 0 (white) and 1 (black)", s.Threshold)
	case s.On < 0 || s.On > cells:
		return fmt.Errorf("the count On is %d; it must be from 0 to the %d cells", s.On, cells)
	case s.On > 0 && s.Threshold > 0:
		return errors.New("both Threshold and On are set; choose one")
	}
	return nil
}

// scaled is the pattern of one picture.
type scaled struct {
	Pattern
	threshold float64
	warnings  []string
}

func (s PictureSettings) scale(ctx context.Context, content []byte) (scaled, error) {
	source, err := decodePicture(ctx, content)
	if err != nil {
		return scaled{}, err
	}
	part := image.Rect(0, 0, source.Cols, source.Rows)
	if s.Crop {
		width := min(source.Cols, max(1, (source.Rows*s.Cols+s.Rows/2)/s.Rows))
		height := min(source.Rows, max(1, (source.Cols*s.Rows+s.Cols/2)/s.Cols))
		part = image.Rect(0, 0, width, height).Add(image.Pt((source.Cols-width)/2, (source.Rows-height)/2))
	}
	levels, err := picture.Average(ctx, source.EvenLight(source.Shade()), part, s.Rows, s.Cols)
	if err != nil {
		return scaled{}, err
	}
	if s.Invert {
		for i, darkness := range levels.Cells {
			levels.Cells[i] = 1 - darkness
		}
	}
	result := s.cut(levels.Cells)
	if source.More {
		result.warnings = append(result.warnings, "only its first frame or page is read")
	}
	if on := result.On(); on == 0 || on == result.Len() {
		result.warnings = append(result.warnings, fmt.Sprintf("every cell is alike; their darkness runs from %.2g to %.2g",
			slices.Min(levels.Cells), slices.Max(levels.Cells)))
	} else if levels.Contrast < 0.1 {
		result.warnings = append(result.warnings, "it is nearly of one shade, so the pattern may be only noise")
	}
	return result, nil
}

// cut turns on the dark cells.
func (s PictureSettings) cut(darkness []float64) scaled {
	result := scaled{Pattern: blank(s.Rows, s.Cols), threshold: s.Threshold}
	if s.On == 0 {
		if s.Threshold == 0 {
			result.threshold = picture.Otsu(darkness)
		}
		for i, d := range darkness {
			result.Bits[i] = d > result.threshold
		}
		return result
	}
	order := make([]int, len(darkness))
	for i := range order {
		order[i] = i
	}
	level := func(i int) float64 { return math.Round(darkness[i] * 1e9) } // less is rounding
	slices.SortFunc(order, func(i, j int) int { return cmp.Or(cmp.Compare(level(j), level(i)), i-j) })
	for _, i := range order[:s.On] {
		result.Bits[i] = true
	}
	last, next := order[s.On-1], order[min(s.On, len(order)-1)]
	if result.threshold = (darkness[last] + darkness[next]) / 2; last != next && level(last) == level(next) {
		result.warnings = append(result.warnings, "On parts cells of equal darkness, of which the upper ones are taken; a threshold may suit it better")
	}
	return result
}

var (
	pictureName = regexp.MustCompile(`(?i)\.(png|jpe?g|jfif|gif|bmp|tiff?|pbm)(\.gz)?$`)
	digitRun    = regexp.MustCompile(`\d+`)
)

// listPictures returns the files that path names. In a folder or a glob it goes
// by their endings, and passes over hidden files in silence.
func listPictures(path string) (files, skipped []string, err error) {
	var found []string
	switch info, err := os.Stat(path); {
	case err == nil && !info.IsDir():
		return []string{path}, nil, nil
	case err == nil:
		entries, err := os.ReadDir(path)
		if err != nil {
			return nil, nil, err
		}
		for _, entry := range entries {
			found = append(found, filepath.Join(path, entry.Name()))
		}
	default:
		var globErr error
		if found, globErr = filepath.Glob(path); globErr != nil {
			return nil, nil, fmt.Errorf("%s: %w", path, globErr)
		}
		if found == nil {
			return nil, nil, userfile.Explain(path, err)
		}
	}
	for _, name := range found {
		info, err := os.Stat(name)
		switch base := filepath.Base(name); {
		case strings.HasPrefix(base, "."), base == "Thumbs.db", base == "desktop.ini":
		case pictureName.MatchString(base) && (err != nil || info.Mode().IsRegular()):
			files = append(files, name)
		default:
			skipped = append(skipped, base)
		}
	}
	if files == nil {
		return nil, nil, fmt.Errorf("%s has no PNG, JPEG, GIF, BMP, TIFF or PBM file; it has %s", path, cmp.Or(listSome(skipped), "nothing"))
	}
	keys := map[string]string{}
	for _, name := range files {
		keys[name] = digitRun.ReplaceAllStringFunc(strings.ToLower(name), func(digits string) string { return fmt.Sprintf("%020s", digits) })
	}
	slices.SortStableFunc(files, func(a, b string) int { return strings.Compare(keys[a], keys[b]) })
	return files, skipped, nil
}

func listSome(names []string) string {
	const listed = 5
	if len(names) > listed {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:listed], ", "), len(names)-listed)
	}
	return strings.Join(names, ", ")
}
