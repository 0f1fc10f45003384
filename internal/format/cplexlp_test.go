package format_test

import (
	"strings"
	"testing"

	"github.com/sunder-opt/sunder/pkg/model"
)

const plainLP = `\Problem name: mix
Maximize
 obj: 3 x + 2 y - z + 5
Subject To
 a: x + y <= 4
 b: x - 2.5 z >= -1
Bounds
 -2 <= x <= 3
 z Free
Binaries
 y
Generals
 x
End
`

func TestEveryDialectOfLPGivesTheSameProblem(t *testing.T) {
	want := []model.Column{
		{Cost: 3, Lower: -2, Upper: 3, Integer: true}, {Cost: 2, Upper: 1, Integer: true},
		{Cost: -1, Lower: -inf, Upper: inf},
	}
	for dialect, content := range map[string]string{
		"plain": plainLP,
		"signed, with empty sections": "max\n obj: +3 x +2 y -1 z +5\nst\n a: +1 x +1 y <= +4\n" +
			" b: +1 x -2.5 z >= -1\n" +
			"bounds\n -2 <= x <= 3\n y <= 1\n z free\nbin\n y\ngen\n x\nsemi\nend",
		"a term on each line": "\\* model *\\\n\nmax \no:\n+3 x(1_2)\n+2 y\n-1 z\n+5\n\n" +
			"s.t.\n\nc_u_a_:\n+1 x(1_2)\n+1 y\n" +
			"<= 4\n\nc_l_b_:\n+1 x(1_2)\n-2.5 z\n>= -1\n\nbounds\n   -2 <= x(1_2) <= 3\n   -inf <= z <= +inf\n" +
			"general\n  x(1_2)\nbinary\n  y\nend\n",
		"indexed": "Maximize\n  3 x[-1,a] + 2 y[0]\n   - z + 5\n" +
			"Subject To\n a[1]: x[-1,a] + y[0] <= 4\nLazy Constraints\n" +
			" 2b: x[-1,a] - 2.5 z >= -1\nBounds\n -2 <= x[-1,a] <= 3\n -infinity <= z\n" +
			"Binaries\n y[0]\nGenerals\n x[-1,a]\nEnd",
		"terse": "MAXIMISE 1x+2x+2eggs-z+5\nsuch that\nx+eggs+1=<5 \\ comment\n-1<x-25e-1z\n" +
			"BOUND\nx>-2\n3>=x\nz>=-1e30\n" +
			"INTEGERS x\nBINARY eggs\nEND",
		"variables named like sections": "max\n 3 gen + 2 bin - end + 5\nst\n" +
			"bounds: gen + bin <= 4\ngen - 2.5 end >= -1\n" +
			"bounds\ngen <= 3\ngen >= -2\nend free\nbinary\n bin\ngeneral\n gen\nend",
	} {
		t.Run(dialect, func(t *testing.T) {
			p := must(readOne(t, "p.lp", content))
			for j := range p.Columns {
				p.Columns[j].Name = ""
			}
			equal(t, p.Columns, want)
			equal(t, sides(p), [][2]float64{{-inf, 4}, {-1, inf}})
			equal(t, p.Rows[1].Terms, []model.Term{{Column: 0, Coefficient: 1}, {Column: 2, Coefficient: -2.5}})
			equal(t, p.Maximize && p.Constant == 5 && len(p.Warnings) == 0, true)
		})
	}
}

func TestLPConstraintsMayHaveTwoSides(t *testing.T) {
	p := must(readOne(t, "p.lp", "min\nst\n a: -1 <= x + 1 <= 3\n b: 5 >= x >= -1e20\n c: 2 <= x <= 1\n d: >= -3\nend"))
	equal(t, sides(p), [][2]float64{{-2, 2}, {-1e20, 5}, {-inf, 1}, {2, inf}, {-3, inf}})
}

func TestANegativeUpperBoundInLPKeepsTheLowerBound(t *testing.T) {
	p := must(readOne(t, "p.lp", "min\n x\nst\nbounds\n x <= -1\nend"))
	equal(t, p.Columns, []model.Column{{Name: "x", Cost: 1, Upper: -1}})
	warned(t, p, "p.lp:5:", "negative upper bound")
}

func TestFaultyLPIsRefusedAtItsLine(t *testing.T) {
	for _, c := range [][4]string{
		{"+ 5", "+ [ x ^ 2 ] / 2", ":3:", "quadratic"},
		{"x + y <=", "x * y <=", ":5:", "quadratic"},
		{"x + y <= 4", "y = 1 -> x <= 4", ":5:", "indicator"},
		{"x + y <= 4", "x y <= 4", ":5:", `found "y"`},
		{"x + y <= 4", "x <= 4 y", ":5:", "one number"},
		{"x + y <= 4", "x <= 4,5", ":5:", `found ","`},
		{"x + y <= 4", "x <= y", ":5:", "a number"},
		{"x + y <= 4", "1 <= x >= 4", ":5:", "two relations"},
		{"2.5 z", "2.5.1 z", ":6:", "not a number"},
		{"End", "Semi-Continuous\n z\nEnd", ":15:", "semicontinuous"},
		{"End", "SOS\n s: S1:: x:1 z:2\nEnd", ":15:", "special ordered sets"},
		{"End", "General Constraints\n g: x = MAX ( y , z )\nEnd", ":15:", "general constraints"},
		{"End\n", "", ":13:", "cut short"},
		{"Maximize", "Maximize multi-objectives", ":2:", "several objectives"},
		{"Maximize", "max:", ":2:", "lp_solve"},
	} {
		_, err := readOne(t, "p.lp", strings.Replace(plainLP, c[0], c[1], 1))
		refused(t, err, c[2], c[3])
	}
	_, err := readOne(t, "p.lp", "min\n bin + x\nst\nGenerals\nbin\nx\nEnd")
	refused(t, err, ":5:", "rename")
}
