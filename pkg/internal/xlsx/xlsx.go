// Package xlsx reads the values in the worksheets of an Office Open XML workbook.
//
// Its tests compare it with excelize, which is not used here because it would be
// linked into every cell that imports package table, even through package sweep.
package xlsx

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"regexp"
	"strconv"
	"strings"
)

// A Workbook is an open file.
type Workbook struct {
	Sheets []Sheet // worksheets only, in the order of their tabs

	parts    map[string]*zip.File
	strings  []string
	formats  []format // for each style of cell
	from1904 bool
}

// A Sheet is one worksheet.
type Sheet struct {
	Name   string
	Hidden bool
	part   string
}

// Is reports whether an archive is an Office Open XML document.
func Is(archive *zip.Reader) bool {
	for _, f := range archive.File {
		if strings.EqualFold(f.Name, "[Content_Types].xml") {
			return true
		}
	}
	return false
}

// Open reads the list of sheets, and what their cells refer to.
func Open(archive *zip.Reader) (*Workbook, error) {
	w := &Workbook{parts: map[string]*zip.File{}}
	for _, f := range archive.File {
		w.parts[strings.ToLower(strings.ReplaceAll(f.Name, `\`, "/"))] = f
	}
	roots, err := w.relations("")
	if err != nil {
		return nil, err
	}
	main := roots.ofKind("officeDocument")
	if strings.HasSuffix(main, ".bin") {
		return nil, errors.New("the file is a binary workbook (.xlsb); save it as .xlsx")
	}
	var book struct {
		Properties struct {
			Date1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Sheets []struct {
			Name  string `xml:"name,attr"`
			State string `xml:"state,attr"`
			ID    string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
	}
	if err := w.decode(main, &book); err != nil {
		return nil, err
	}
	if len(book.Sheets) == 0 {
		return nil, errors.New("the file is an Office document, but not a workbook")
	}
	links, err := w.relations(main)
	if err != nil {
		return nil, err
	}
	for _, sheet := range book.Sheets {
		if link := links[sheet.ID]; link.kind == "worksheet" {
			w.Sheets = append(w.Sheets, Sheet{sheet.Name, strings.Contains(strings.ToLower(sheet.State), "hidden"), link.part})
		}
	}
	w.from1904 = book.Properties.Date1904
	if err := w.readStrings(links.ofKind("sharedStrings")); err != nil {
		return nil, err
	}
	return w, w.readFormats(links.ofKind("styles"))
}

// relations are the parts that one part refers to, by their IDs.
type relations map[string]struct{ kind, part string }

func (r relations) ofKind(kind string) string {
	for _, link := range r {
		if link.kind == kind {
			return link.part
		}
	}
	return ""
}

func (w *Workbook) relations(part string) (relations, error) {
	var list struct {
		Links []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:"Type,attr"`
			Target string `xml:"Target,attr"`
		} `xml:"Relationship"`
	}
	dir, base := path.Split(part)
	if err := w.decode(dir+"_rels/"+base+".rels", &list); err != nil {
		return nil, err
	}
	links := relations{}
	for _, link := range list.Links {
		target, absolute := strings.CutPrefix(link.Target, "/")
		if !absolute {
			target = path.Join(dir, target)
		}
		links[link.ID] = struct{ kind, part string }{path.Base(link.Type), target}
	}
	return links, nil
}

// read hands a part to use, and then makes sure of its checksum.
func (w *Workbook) read(part string, use func(*xml.Decoder) error) error {
	f := w.parts[strings.ToLower(part)]
	if f == nil {
		return fmt.Errorf("the workbook is damaged: it lacks the part %q", part)
	}
	r, err := f.Open()
	if err == nil {
		defer r.Close()
		err = use(xml.NewDecoder(r))
	}
	if err == nil {
		_, err = io.Copy(io.Discard, r)
	}
	if err != nil {
		return fmt.Errorf("reading %q of the workbook: %w", part, err)
	}
	return nil
}

func (w *Workbook) decode(part string, v any) error {
	return w.read(part, func(d *xml.Decoder) error { return d.Decode(v) })
}

// richText is a string, plain or in runs. The phonetic guides that Japanese
// Excel stores beside it are left out.
type richText struct {
	Plain string   `xml:"t"`
	Runs  []string `xml:"r>t"`
}

var escapedCharacter = regexp.MustCompile(`_x[[:xdigit:]]{4}_`)

func (t richText) String() string {
	text := t.Plain + strings.Join(t.Runs, "")
	if !strings.Contains(text, "_x") {
		return text
	}
	return escapedCharacter.ReplaceAllStringFunc(text, func(escape string) string {
		code, _ := strconv.ParseUint(escape[2:6], 16, 16) // the pattern has checked it
		return string(rune(code))
	})
}

func (w *Workbook) readStrings(part string) error {
	if part == "" {
		return nil
	}
	var table struct {
		Items []richText `xml:"si"`
	}
	err := w.decode(part, &table)
	for _, item := range table.Items {
		w.strings = append(w.strings, item.String())
	}
	return err
}
