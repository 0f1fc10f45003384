package format_test

import (
	"testing"

	"github.com/sunder-opt/sunder/internal/format"
	"github.com/sunder-opt/sunder/internal/testfiles"
	"github.com/sunder-opt/sunder/pkg/model"
)

const simpleSites = "FILE: sites\n2 3 0\n1 10 1 2 9\n2 4 8 7 1\n"

func TestBothUflLibFormsGiveTheSameProblem(t *testing.T) {
	p := must(readOne(t, "sites", simpleSites))
	equal(t, p.Columns[1], model.Column{Name: "open_2", Cost: 4, Upper: 1, Integer: true, Stage: model.First})
	equal(t, p.Columns[6], model.Column{Name: "serve_1_3", Cost: 9, Upper: inf, Stage: model.Second})
	equal(t, optimum(t, p), 18)
	equal(t, must(readOne(t, "sites", " 2 3\ncapacity 10.\n900 4.\n5\n1 8\n5\n2\n7\n5 9 1\n")), p)
	warned(t, must(readOne(t, "sites", "1 1\n3 10\n5 1\n")), "capacities are ignored")
}

func TestFaultyUflLibFilesAreRefused(t *testing.T) {
	for content, want := range map[string][]string{
		"2 3 0\n1 10 1 2 9\n2 4 8 7":   {":3:", "cut short", "site 2"},
		"2 3 0\n1 10 1 2\n2 4 8 7 1\n": {":3:", "expected site 2"},
		"1 1 0\n1 10 1\n2 4 8\n":       {":3:", "follows the last cost"},
		"1 1 0\n1 10 x\n":              {":2:", "not a number"},
		"FILE: f\n0 0 0\n":             {":2:", "sites customers"},
		"2000000000 2000000000 0\n":    {":1:", "too many"},
	} {
		_, err := readOne(t, "sites", content)
		refused(t, err, want...)
	}
}

func BenchmarkRead(b *testing.B) {
	for _, name := range []string{"uflp/ga750c-1", "smps/saphir_50"} {
		b.Run(name, func(b *testing.B) {
			source := format.Source{Path: testfiles.Shared(b, "instances", name)}
			for b.Loop() {
				must(format.Read(b.Context(), source))
			}
		})
	}
}
