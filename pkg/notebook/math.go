package notebook

import (
	"errors"
	"strings"
)

// ShowMath displays a formula on a line of its own. It is written in TeX, with
// or without dollar signs around it. For several lines, use an "aligned"
// environment.
func ShowMath(tex string) { endOn(showMath(tex)) }

func showMath(tex string) error {
	tex = strings.TrimSpace(tex)
	if strings.HasPrefix(tex, "$") {
		tex = strings.TrimSpace(strings.Trim(tex, "$"))
	}
	if tex == "" {
		return errors.New("notebook: ShowMath needs a formula")
	}
	if strings.Contains(strings.NewReplacer(`\\`, "", `\$`, "").Replace(tex), "$") {
		return errors.New(`notebook: the formula holds an unescaped $, which would end it; write \$`)
	}
	return output{latex: "$$" + tex + "$$", text: tex, record: record{Kind: "math"}}.displayOrPrint()
}
