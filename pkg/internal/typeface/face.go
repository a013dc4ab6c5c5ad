package typeface

import (
	"cmp"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"golang.org/x/image/font/sfnt"
)

// Face is one font file, or the first font of a collection.
type Face struct {
	font *sfnt.Font
	// TrueType reads the whole file. It is nil unless that is a single font
	// with TrueType outlines, which is what a PDF can embed.
	TrueType func() ([]byte, error)
}

// Family returns a name such as "DejaVu Sans".
func (f *Face) Family() string {
	name, _ := f.font.Name(nil, sfnt.NameIDFamily) // a viewer falls back from an empty name
	return name
}

func newFace(source io.ReaderAt, whole func() ([]byte, error)) (*Face, error) {
	collection, err := sfnt.ParseCollectionReaderAt(source)
	if err != nil {
		return nil, err
	}
	face := &Face{}
	var version [4]byte
	if _, err := source.ReadAt(version[:], 0); err == nil && version == [4]byte{0, 1, 0, 0} {
		face.TrueType = whole
	}
	face.font, err = collection.Font(0)
	return face, err
}

// fontFile is open only while it is read, since a machine may have thousands of fonts.
type fontFile string

func (name fontFile) ReadAt(p []byte, offset int64) (int, error) {
	file, err := os.Open(string(name))
	if err != nil {
		return 0, err
	}
	defer file.Close()
	return file.ReadAt(p, offset)
}

func openFace(name string) (*Face, error) {
	if info, err := os.Stat(name); err != nil {
		return nil, err
	} else if !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not a file", name)
	}
	face, err := newFace(fontFile(name), func() ([]byte, error) { return os.ReadFile(name) })
	if err != nil {
		return nil, fmt.Errorf("%s is not a TrueType or OpenType font: %w", name, err)
	}
	return face, nil
}

// fontFolders lists where Linux, macOS, Windows and WSL keep fonts.
func fontFolders() []string {
	home, _ := os.UserHomeDir() // without one, its folders are not found
	folders := []string{
		filepath.Join(cmp.Or(os.Getenv("XDG_DATA_HOME"), filepath.Join(home, ".local", "share")), "fonts"),
		filepath.Join(home, ".fonts"), filepath.Join(home, "Library", "Fonts"),
	}
	for _, data := range filepath.SplitList(cmp.Or(os.Getenv("XDG_DATA_DIRS"), "/usr/local/share:/usr/share")) {
		folders = append(folders, filepath.Join(data, "fonts"))
	}
	return append(folders, "/Library/Fonts", "/System/Library/Fonts", `C:\Windows\Fonts`, "/mnt/c/Windows/Fonts")
}

var (
	fontName   = regexp.MustCompile(`(?i)\.[ot]t[fc]$`)
	styledName = regexp.MustCompile(`(?i)bold|italic|oblique|light|thin|black|medium|condensed|narrow|mono`)
	sansName   = regexp.MustCompile(`(?i)sans|gothic|hei|ipa(ex)?g|meiryo|msyh|pingfang|ゴシック`)
	// These have a placeholder for every character.
	placeholderName = regexp.MustCompile(`(?i)lastresort|blank`)
)

// facesIn returns the fonts under the folders, with regular faces before styled
// ones, and among those the ones without serifs first.
func facesIn(folders []string) []*Face {
	var ranks [4][]*Face
	for _, folder := range folders {
		// The separator makes the walk follow a folder that is a link. What cannot be read is passed over.
		_ = filepath.WalkDir(folder+string(filepath.Separator), func(path string, _ fs.DirEntry, _ error) error {
			name, rank := filepath.Base(path), 0
			if !fontName.MatchString(name) || placeholderName.MatchString(name) {
				return nil
			}
			if styledName.MatchString(name) {
				rank += 2
			}
			if !sansName.MatchString(name) {
				rank++
			}
			if face, err := openFace(path); err == nil {
				ranks[rank] = append(ranks[rank], face)
			}
			return nil
		})
	}
	return slices.Concat(ranks[:]...)
}
