package ipynb

import (
	"bytes"
	"encoding/json"
	"net/url"
)

// object keeps the fields that the command does not know.
type object map[string]json.RawMessage

// WithoutCharts returns a notebook file in which each figure is a link to its
// PNG, in the notebook's folder.
func WithoutCharts(content []byte) ([]byte, error) {
	var file object
	if err := json.Unmarshal(content, &file); err != nil {
		return nil, err
	}
	err := editEach(file, "cells", func(cell object) error { return editEach(cell, "outputs", removeChart) })
	if err != nil {
		return nil, err
	}
	return json.MarshalIndent(file, "", " ")
}

func removeChart(output object) (err error) {
	var data object
	var metadata struct{ Itinera struct{ Kind, Name string } }
	readable := json.Unmarshal(output["metadata"], &metadata) == nil && json.Unmarshal(output["data"], &data) == nil
	if readable && metadata.Itinera.Kind == KindFigure {
		delete(data, "text/html")
		delete(data, "image/png")
		data["text/markdown"] = json.RawMessage(`"![](` + url.PathEscape(metadata.Itinera.Name) + `.png)"`)
		output["data"], err = json.Marshal(data)
	}
	return err
}

// editEach edits the objects in the list that is a field of parent, if it has one.
func editEach(parent object, field string, edit func(object) error) (err error) {
	if !bytes.HasPrefix(parent[field], []byte("[")) {
		return nil
	}
	var list []object
	if err := json.Unmarshal(parent[field], &list); err != nil {
		return err
	}
	for _, item := range list {
		if err := edit(item); err != nil {
			return err
		}
	}
	parent[field], err = json.Marshal(list)
	return err
}
