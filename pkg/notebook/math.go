package notebook

import (
	"errors"
	"strings"

	"example.org/itinera/pkg/dyn"
)

// ShowMath displays a formula on a line of its own. It is written in TeX, with
// or without dollar signs around it. For several lines, use an "aligned"
// environment.
func ShowMath(tex string) { endOn(showMath(tex)) }

// ShowMap displays the equations of a map from [dyn.Parse] or from package
// models, with the present values of its parameters.
func ShowMap(m dyn.Map) { endOn(showMap(m)) }

func showMap(m dyn.Map) error {
	if err := m.Validate(); err != nil {
		return err
	}
	tex := m.TeX()
	if tex == "" {
		return errors.New("notebook: the map is a Go function, so it has no equations to show; type them with dyn.Parse, or use ShowMath")
	}
	return showMath(tex)
}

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
