package modelfile

import (
	"encoding/csv"
	"errors"
	"io"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sunder-opt/sunder/internal/expr"
	"github.com/sunder-opt/sunder/internal/format/text"
)

// table is a CSV file. Each row has a cell for each heading.
type table struct {
	path     string
	headings []*node
	rows     []record
}

type record struct {
	line    int
	cells   []string
	columns []int32
}

func (t *table) cell(row record, k int) node {
	source := expr.Source{Text: row.cells[k], File: t.path, Line: row.line, Column: int(row.columns[k])}
	return node{Source: source, kind: scalarNode}
}

// namesTable tells the path of a table from an expression, which never ends so.
func (n *node) namesTable() bool {
	return n.kind == scalarNode && strings.HasSuffix(strings.TrimSuffix(strings.ToLower(n.Text), ".gz"), ".csv")
}

// tableNames returns the values that name tables.
func (d *document) tableNames() []*node {
	var names []*node
	for _, section := range []string{"sets", "parameters"} {
		if values := d.root.get(section); values != nil {
			names = append(names, values.items...)
		}
	}
	names = slices.DeleteFunc(names, func(n *node) bool { return !n.namesTable() })
	if scenarios := d.root.get("scenarios"); scenarios != nil && scenarios.kind == scalarNode {
		names = append(names, scenarios)
	}
	return names
}

// tablePath keeps a table within the model's folder, so that a model from someone else cannot name other files of
// this machine and have them submitted or quoted in a message.
func (d *document) tablePath(name *node) (string, error) {
	relative := filepath.FromSlash(strings.ReplaceAll(name.Text, `\`, "/"))
	if !filepath.IsLocal(relative) {
		return "", name.errorf("the table %s is outside the model's folder; put it there or in a folder below, "+
			"and give its path from there", text.Quote(name.Text))
	}
	path := filepath.Join(filepath.Dir(d.file.Path), relative)
	info, err := fs.Stat(d.file.FS, path)
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		err = failure.Err
	}
	switch {
	case err != nil:
		return "", name.errorf("the table %s cannot be read: %v", text.Quote(name.Text), err)
	case !info.Mode().IsRegular():
		return "", name.errorf("the table %s is not a regular file", text.Quote(name.Text))
	}
	return path, nil
}

// table reads a file once, however many sets and parameters come from it.
func (r *reader) table(name *node) (*table, error) {
	path, err := r.tablePath(name)
	if err != nil || r.tables[path] != nil {
		return r.tables[path], err
	}
	t := &table{path: path}
	r.tables[path] = t
	return t, text.File{FS: r.file.FS, Path: path}.Scan(r.ctx, func(lines *text.Lines) error {
		err := t.read(lines, func(cells int) error { return r.budget.Store(float64(cells), name.span()) })
		r.warnings = append(r.warnings, lines.Warnings...)
		return err
	})
}

func (t *table) read(lines *text.Lines, store func(cells int) error) error {
	records := csv.NewReader(&lineStream{lines: lines})
	records.TrimLeadingSpace, records.FieldsPerRecord = true, -1
	for {
		cells, err := records.Read()
		if syntax, ok := errors.AsType[*csv.ParseError](err); ok {
			return lines.ErrorAt(syntax.Line, "column %d: %v", syntax.Column, syntax.Err)
		}
		switch {
		case errors.Is(err, io.EOF) && t.headings == nil:
			return lines.ErrorAt(0, "the table is empty; its first line must name its columns")
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		}
		if err := store(1 + len(cells)); err != nil {
			return err
		}
		row := record{cells: cells, columns: make([]int32, len(cells))}
		row.line, _ = records.FieldPos(0)
		for k := range cells {
			_, column := records.FieldPos(k)
			cells[k], row.columns[k] = strings.TrimSpace(cells[k]), int32(column)
		}
		if err := t.add(row); err != nil {
			return err
		}
	}
}

func (t *table) add(row record) error {
	switch first := t.cell(row, 0); {
	case !slices.ContainsFunc(row.cells, func(cell string) bool { return cell != "" }):
	case t.headings == nil && len(row.cells) == 1 && strings.ContainsAny(first.Text, ";\t"):
		return first.errorf("the columns of a table must be separated by commas")
	case t.headings == nil:
		for k := range row.cells {
			t.headings = append(t.headings, new(t.cell(row, k)))
		}
		return distinctKeys(&node{keys: t.headings})
	case len(row.cells) != len(t.headings):
		return first.errorf("the row has %d cells, and the first line has %d", len(row.cells), len(t.headings))
	default:
		t.rows = append(t.rows, row)
	}
	return nil
}

// lineStream joins decoded lines again, for a reader that finds its own line ends.
type lineStream struct {
	lines *text.Lines
	rest  string
}

func (s *lineStream) Read(into []byte) (int, error) {
	if s.rest == "" {
		if !s.lines.Next() {
			return 0, io.EOF
		}
		s.rest = s.lines.Text + "\n"
	}
	n := copy(into, s.rest)
	s.rest = s.rest[n:]
	return n, nil
}
