package table

import (
	"fmt"
	"regexp"
	"strings"

	"example.org/itinera/pkg/internal/userfile"
)

var (
	rigolTop       = regexp.MustCompile(`^(X,[^\r\n]*),Start,Increment,?[\r\n]+\pL[^\r\n]*,([-+.\dEe]+),([-+.\dEe]+),?[\r\n]`)
	tektronixTop   = regexp.MustCompile(`^"?Record Length"?,[^,\r\n]*,[^,\r\n]*, *[-+.\d][^,\r\n]*, *[-+.\d]`)
	labviewSpacing = regexp.MustCompile(`[\r\n]Delta_X[\t,]([^\t\r\n]+)`)
)

// withoutInstrumentSettings removes the settings that some instruments write
// where they would pass for rows or columns. Lines keep their numbers.
func withoutInstrumentSettings(text string) (_ string, warnings []string) {
	if top := rigolTop.FindStringSubmatch(text); top != nil {
		_, rest := userfile.CutLine(text)
		_, rest = userfile.CutLine(rest)
		return top[1] + "\n#\n" + rest, []string{fmt.Sprintf("X counts the samples of this Rigol file; the time is %s + X × %s", top[2], top[3])}
	}
	if tektronixTop.MatchString(text) {
		// Each channel has three columns of settings, the time, the value and a gap.
		return editLines(text, func(line string) string {
			var samples []string
			for j, cell := range split(nil, line, ',') {
				if j%6 == 3 || j%6 == 4 {
					samples = append(samples, cell)
				}
			}
			return strings.Join(samples, ",")
		}), []string{"the settings in this Tektronix file are skipped; each channel has two columns, the time and the value"}
	}
	if strings.HasPrefix(text, "LabVIEW Measurement") && strings.Contains(text, "***End_of_Header***") {
		warning := "the settings in this LabVIEW file are skipped"
		if spacing := labviewSpacing.FindStringSubmatch(text); spacing != nil {
			warning += "; Delta_X is " + userfile.Quote(spacing[1])
		}
		inHeader := true // each segment has a header, from "Channels" on
		return editLines(text, func(line string) string {
			if inHeader || strings.HasPrefix(line, "Channels") {
				inHeader = !strings.HasPrefix(line, "***End_of_Header***")
				return "#"
			}
			return line
		}), []string{warning}
	}
	return text, nil
}

func editLines(text string, edit func(line string) string) string {
	var edited strings.Builder
	for text != "" {
		var line string
		line, text = userfile.CutLine(text)
		edited.WriteString(edit(line) + "\n")
	}
	return edited.String()
}
