package format_test

import (
	"strings"
	"testing"

	"github.com/sunder-opt/sunder/pkg/model"
)

func TestRangesFollowTheMPSConvention(t *testing.T) {
	p := must(readOne(t, "p.mps", `ROWS
 N z
 E e1
 E e2
 L l1
 L l2
 G g1
 G g2
 E open
 L vacuous
COLUMNS
 x z 1
RHS
 e1 10 e2 10
 l1 10 l2 10
 g1 10 g2 10
 open 10 vacuous 1e30
RANGES
 R e1 2 e2 -2
 R l1 2 l2 -2
 R g1 2 g2 -2
 R open -1e31
ENDATA`))
	equal(t, sides(p), [][2]float64{{10, 12}, {8, 10}, {8, 10}, {8, 10}, {10, 12}, {10, 12}, {-inf, 10}})
}

func TestADollarSignStartsACommentUnlessItStartsAName(t *testing.T) {
	p := must(readOne(t, "p.mps", `ROWS
 N z $cost
 L $cash $ in dollars
COLUMNS
 $x z 2 $cash 3 $per unit
 y z 1 $not 5
RHS
 R $cash 6 $limit
BOUNDS
 UP B $x 4 $most
ENDATA`))
	equal(t, p.Columns, []model.Column{{Name: "$x", Cost: 2, Upper: 4}, {Name: "y", Cost: 1, Upper: inf}})
	equal(t, p.Rows[0].Terms, []model.Term{{Column: 0, Coefficient: 3}})
	equal(t, sides(p), [][2]float64{{-inf, 6}})
}

func TestEveryBoundTypeIsRead(t *testing.T) {
	for cards, want := range map[string]model.Column{
		"UP B x 4":              {Upper: 4},
		"up x 1D+3":             {Upper: 1000},
		"UP B x 0":              {},
		"UP B x 1e30":           {Upper: inf},
		"UP B x -4":             {Lower: -inf, Upper: -4},
		"UP B x -4\n LO B x 0":  {Upper: -4},
		"LO B x -9\n UP B x -4": {Lower: -9, Upper: -4},
		"LO B x -Infinity":      {Lower: -inf, Upper: inf},
		"FX B x -2":             {Lower: -2, Upper: -2},
		"FR x":                  {Lower: -inf, Upper: inf},
		"MI B x":                {Lower: -inf, Upper: inf},
		"UP B x 3\n PL B x":     {Upper: inf},
		"BV B x 0.0":            {Upper: 1, Integer: true},
		"BV x 1":                {Upper: 1, Integer: true},
		"LI B x 2":              {Lower: 2, Upper: inf, Integer: true},
		"UI B x 7":              {Upper: 7, Integer: true},
		"UP B x 3\n UP C x 5":   {Upper: 3},
	} {
		p := must(readOne(t, "p.mps", "ROWS\n N z\nCOLUMNS\n x z 0\nBOUNDS\n "+cards+"\nENDATA"))
		want.Name = "x"
		equal(t, p.Columns[0], want)
		equal(t, len(p.Warnings) > 0, cards == "UP B x -4" || strings.Contains(cards, " C "))
	}
}

func TestMarkedIntegersWithoutBoundsAreBinaryWithAWarning(t *testing.T) {
	p := must(readOne(t, "p.mps", "ROWS\n N z\nCOLUMNS\n M 'MARKER' 'INTORG'\n a z 1\n b z 1\n M 'MARKER' 'INTEND'\n"+
		" c z 1\nBOUNDS\n LO B b 0\nENDATA"))
	equal(t, p.Columns, []model.Column{
		{Name: "a", Cost: 1, Upper: 1, Integer: true},
		{Name: "b", Cost: 1, Upper: inf, Integer: true},
		{Name: "c", Cost: 1, Upper: inf},
	})
	warned(t, p, `"a"`, "binary")
}

func TestTheObjectiveIsTheFirstNRowUnlessNamed(t *testing.T) {
	const body = "ROWS\n N one\n N two\n L r\nCOLUMNS\n x one 1 two 2\n x r 1\n" +
		"RHS\n B one 5 two -7\n B r 3\n C r 9\nENDATA"
	for head, want := range map[string]model.Problem{
		"NAME p\n":                          {Constant: -5},
		"OBJSENSE MAX\n":                    {Constant: -5, Maximize: true},
		"OBJSENSE\nMAXIMIZE\nOBJNAME two\n": {Constant: 7, Maximize: true},
		"OBJNAME\n    two\n":                {Constant: 7},
		"*SENSE:Maximize\n":                 {Constant: -5, Maximize: true},
		"*SENSE:Maximize\nOBJSENSE\n MIN\n": {Constant: -5},
	} {
		p := must(readOne(t, "p.mps", head+body))
		equal(t, model.Problem{Constant: p.Constant, Maximize: p.Maximize}, want)
		equal(t, p.Columns[0].Cost == 2, want.Constant == 7)
		equal(t, sides(p), [][2]float64{{-inf, 3}})
		warned(t, p, `RHS set "C" is ignored`)
	}
}

const spacedCore = `NAME          SPACED
ROWS
 N  THE COST
 G  ROW 1     $ a comment
COLUMNS
    COL A     THE COST           1.5   ROW 1              2.0           CARD0006
    COL B     THE COST           3.0
              ROW 1              4.0
RHS
              ROW 1              5.0
BOUNDS
 UP MY BNDS   COL B              6.0
ENDATA
`

func TestFixedColumnsLetNamesHoldSpaces(t *testing.T) {
	p := must(readTriple(t, spacedCore,
		"TIME\nPERIODS\n    COL A     THE COST                 STAGE 1\n"+
			"    COL B     ROW 1                    STAGE 2\nENDATA",
		"STOCH\nINDEP         DISCRETE\n    COL B     ROW 1              9.0   STAGE 2            1.0\nENDATA"))
	equal(t, p.Columns, []model.Column{
		{Name: "COL A", Cost: 1.5, Upper: inf, Stage: model.First},
		{Name: "COL B", Cost: 3, Upper: 6, Stage: model.Second},
	})
	terms := []model.Term{{Column: 0, Coefficient: 2}, {Column: 1, Coefficient: 4}}
	equal(t, p.Rows, []model.Row{{Name: "ROW 1", Sense: model.GreaterEqual, RHS: 5, Terms: terms}})
	equal(t, p.Scenario(0).Changes, []model.Change{change(model.Coefficient, 0, 1, 9)})

	_, err := readOne(t, "p.mps", strings.Replace(spacedCore, "COL B              6", "COL C              6", 1))
	refused(t, err, "p.mps:12:", `"COL C"`)
}

func TestFreeFilesMayIndentAnyWay(t *testing.T) {
	core := strings.Replace(depotCore, " B budget", " RHS budget", 1)
	want := must(readOne(t, "p.mps", core))
	equal(t, must(readOne(t, "p.mps", strings.ReplaceAll(core, "\n ", "\n"))), want)
	equal(t, must(readOne(t, "p.mps", "  "+strings.ReplaceAll(core, "\n", "\n  "))), want)
}

func TestFaultyMPSIsRefusedAtItsLine(t *testing.T) {
	for _, c := range [][4]string{
		{"ship supply 1", "ship suply 1", ":11:", `did you mean "supply"?`},
		{"ship supply 1", "ship demand 1", ":11:", "second entry"},
		{"ship supply 1", "build budget 2", ":11:", "second entry"},
		{"ship supply 1", "ship supply", ":11:", "expected a column, a row and a value"},
		{"ship supply 1", "ship supply 1,5", ":11:", "decimal point"},
		{"ship supply 1", "ship supply NaN", ":11:", "not a number"},
		{"ship supply 1", "ship supply 0x10", ":11:", "not a number"},
		{"ship supply 1", "ship supply 1e999", ":11:", "finite"},
		{"ship supply 1", "S1 S 'MARKER' 'SOSORG'", ":11:", "special ordered sets"},
		{" L supply", " L demand", ":6:", "declared twice"},
		{" L supply", " X supply", ":6:", "not N, E, L or G"},
		{"demand 4", "demand 1e30", ":14:", "infinite"},
		{"demand 4", "budget 4", ":14:", "second value"},
		{"BOUNDS", "BOUNDZ", ":15:", `did you mean "BOUNDS"?`},
		{"UP BND ship 6", "SC BND ship 6", ":16:", "semicontinuous"},
		{"UP BND ship 6", "UP BND ship", ":16:", "and a value"},
		{"UP BND ship 6", "UP BND shop 6", ":16:", `did you mean "ship"?`},
		{"ENDATA", "QUADOBJ\n ship ship 1\nENDATA", ":17:", "quadratic"},
		{"ENDATA", "SOS\nENDATA", ":17:", "special ordered sets"},
		{"ENDATA", "INDICATORS\nENDATA", ":17:", "indicator"},
		{"ENDATA", "ENDATA\nNAME depot\nQMATRIX\nENDATA", ":19:", "QMATRIX"},
		{"ENDATA", "", ":17:", "cut short"},
		{"NAME depot", "OBJNAME profit", "p.mps:", `"profit"`},
	} {
		_, err := readOne(t, "p.mps", strings.Replace(depotCore, c[0], c[1], 1))
		refused(t, err, c[2], c[3])
	}
}
