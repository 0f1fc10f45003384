package format_test

import (
	"strings"
	"testing"

	"github.com/sunder-opt/sunder/pkg/model"
)

func TestExplicitAndImplicitPeriodsAgree(t *testing.T) {
	want := must(readTriple(t, depotCore, depotTime, depotStoch))
	equal(t, want.Stages(), []model.Stage{model.First, model.Second, model.Second})
	for _, time := range []string{
		strings.Replace(depotTime, "budget", "cost", 1),
		"TIME\nPERIODS EXPLICIT\n T1\n T2\nROWS\n cost T1\n budget T1\n demand T2\n supply T2\n" +
			"COLUMNS\n short T2\n build T1\n ship T2\nENDATA",
	} {
		equal(t, must(readTriple(t, depotCore, time, depotStoch)), want)
	}
}

func TestFaultyPeriodsAreRefused(t *testing.T) {
	for periods, want := range map[string][]string{
		" build budget T1\n ship demand T2\n short supply T3": {"d.tim:5:", "more than two stages"},
		" ship demand T1\n build budget T2":                   {"d.tim:4:", "not after"},
		" build budget T1\n shipp demand T2":                  {"d.tim:4:", `did you mean "ship"?`},
		" T1\n T2\nCOLUMNS\n build T1\n ship T2":              {"d.tim:", `"short" is in no period`},
		" build budget T1":                                    {"d.sto:2:", "one period"},
	} {
		_, err := readTriple(t, depotCore, "TIME\nPERIODS\n"+periods+"\nENDATA", depotStoch)
		refused(t, err, want...)
	}
}

func TestEveryNumberCanBeRandomEvenIfAbsentInTheCore(t *testing.T) {
	p := must(readStoch(t, `SCENARIOS
 SC s ROOT 1 T2
 RHS supply 2 cost 5
 RANGES demand 3
 short supply 4 cost 11
 LO BND ship -1e30
 UP ship 9
 FX BND short 1`))
	equal(t, p.Scenario(0).Changes, []model.Change{
		change(model.RHS, supply, 0, 2), change(model.Constant, 0, 0, -5), change(model.Range, demand, 0, 3),
		change(model.Coefficient, supply, short, 4), change(model.Cost, 0, short, 11),
		change(model.Lower, 0, ship, -inf), change(model.Upper, 0, ship, 9),
		change(model.Lower, 0, short, 1), change(model.Upper, 0, short, 1),
	})
}

func TestAddAndMultiplyStartFromTheCore(t *testing.T) {
	p := must(readStoch(t, `INDEP DISCRETE ADD
 B demand 2 1
 short supply 2 1
 B cost 3 1
BLOCKS DISCRETE MULTIPLY
 BL k T2 1
 build supply 3
 UP BND ship 0.5
INDEP DISCRETE
 short cost 2 T2 1`))
	equal(t, p.Scenario(0).Changes, []model.Change{
		change(model.RHS, demand, 0, 6), change(model.Coefficient, supply, short, 2), change(model.Constant, 0, 0, -3),
		change(model.Coefficient, supply, build, -3), change(model.Upper, 0, ship, 3), change(model.Cost, 0, short, 2),
	})
}

func TestBlocksInheritFromTheirFirstOutcomeAndScenariosFromTheirParent(t *testing.T) {
	values := func(p *model.Problem) (all [][]float64) {
		for _, outcome := range p.Factors[0].Outcomes {
			all = append(all, []float64{outcome.Changes[0].Value, outcome.Changes[1].Value})
		}
		return all
	}
	blocks := must(readStoch(t, "BLOCKS DISCRETE\n BL k T2 .5\n B demand 1 supply 2\n"+
		" BL k T2 .25\n B demand 3\n BL k T2 .25\n B supply 4"))
	equal(t, values(blocks), [][]float64{{1, 2}, {3, 2}, {1, 4}})
	scenarios := must(readStoch(t, "SCENARIOS\n SC a 'ROOT' .5 T1 -10\n B demand 1 supply 2\n"+
		" SC b a .25 T2\n B demand 3\n SC c b .25 T2\n B supply 4"))
	equal(t, values(scenarios), [][]float64{{1, 2}, {3, 2}, {3, 4}})
}

func TestContinuousLawsBecomeMarginals(t *testing.T) {
	p := must(readStoch(t, "INDEP UNIFORM\n B supply 1 T2 3\nINDEP NORMAL ADD\n B demand 0 4\n"+
		"INDEP LOGNORM MULTIPLY\n short cost 0.5 T2 2"))
	equal(t, p.Marginals, []model.Marginal{
		{Target: model.Target{Row: supply}, Law: model.Uniform, Parameters: [2]float64{1, 3}, Scale: 1},
		{Target: model.Target{Row: demand}, Law: model.Normal, Parameters: [2]float64{0, 4}, Shift: 4, Scale: 1},
		{
			Target: model.Target{Field: model.Cost, Column: short}, Law: model.Lognormal,
			Parameters: [2]float64{0.5, 2}, Scale: 10,
		},
	})
}

func TestDroppedRowsDoNotShiftRandomOnes(t *testing.T) {
	core := strings.NewReplacer(" L budget", " N note\n L budget", "budget 8", "budget 1e30").Replace(depotCore)
	p := must(readTriple(t, core, depotTime, "STOCH\nINDEP DISCRETE\n B supply 2 1\n ship note 5 1\nENDATA"))
	equal(t, len(p.Scenario(0).Changes), 1)
	equal(t, p.Rows[p.Scenario(0).Changes[0].Row].Name, "supply")
}

func TestProbabilitiesAreUsedAsWritten(t *testing.T) {
	p := must(readStoch(t, "INDEP DISCRETE\n B demand 1 0.49\n B demand 2 0.49"))
	equal(t, p.Scenario(1).Probability, 0.49)
	warned(t, p, "d.sto:3:", "0.98")
	equal(t, must(readStoch(t, "INDEP DISCRETE\n B demand 1 0.5\n B demand 2 0.499999")).Warnings, nil)
}

func TestFaultyDistributionsAreRefusedAtTheirLine(t *testing.T) {
	for sections, want := range map[string][]string{
		"INDEP DISCRETE\n B demnd 1 1":                       {":3:", `"demnd" is not in d.cor`, `mean "demand"?`},
		"INDEP DISCRETE\n shop demand 1 1":                   {":3:", `"shop"`, `did you mean "ship"?`},
		"INDEP DISCRETE\n RHS R0000102 1 1":                  {":3:", `"R0000102"`, "another core"},
		"INDEP DISCRETE\n B demand 1 .5\n B demand 2 .4":     {":3:", `"demand" sum to 0.9`},
		"INDEP DISCRETE\n B demand 1 .96\n B supply 2 .96":   {"all scenarios"},
		"INDEP DISCRETE\n B demand 1 -.5":                    {":3:", "between 0 and 1"},
		"INDEP DISCRETE\n B demand 1e30 1":                   {":3:", "finite"},
		"INDEP DISCRETE\n UP BND build 1 1":                  {":3:", "first period"},
		"INDEP DISCRETE\n B demand 1 T2 1\n B supply 1 T3 1": {":4:", "more than two stages"},
		"INDEP GAMMA":                                        {":2:", "GAMMA"},
		"INDEP NORMAL\n B demand 1 -1":                       {":3:", "variance"},
		"INDEP NORMAL\n B demand 1 1\n B demand 1 1":         {":4:", "already random by line 3"},
		"INDEP UNIFORM\n B demand 2 1":                       {":3:", "above the greatest"},
		"BLOCKS MVNORMAL":                                    {":2:", "MVNORMAL"},
		"BLOCKS DISCRETE\n B demand 1":                       {":3:", "a BL line"},
		"BLOCKS\n BL a 1\n B demand 1\n BL b 1\n B demand 2": {":6:", "already random by line 3"},
		"SCENARIOS\n SC a b 1 T2":                            {":3:", `parent "b"`},
		"SCENARIOS\n SC a ROOT .5 T2\n SC a ROOT .5 T2":      {":4:", "declared twice"},
		"SCENARIOS\n SC a ROOT 1\n B demand 1\n B demand 2":  {":5:", "twice"},
		"CHANCE\n G c demand 0.9":                            {":2:", "chance constraints"},
	} {
		_, err := readStoch(t, sections)
		refused(t, err, append(want, "d.sto")...)
	}
}

func TestAFileCutAnywhereIsRefused(t *testing.T) {
	for end := 1; end < len(depotStoch)-1; end++ {
		_, err := readTriple(t, depotCore, depotTime, depotStoch[:end])
		refused(t, err, "d.sto:", "cut short")
	}
	for end := range len(depotCore) - 1 {
		_, err := readTriple(t, depotCore[:end], depotTime, depotStoch)
		refused(t, err, "d.cor:")
	}
	whole := packed(depotStoch)
	for end := 2; end < len(whole); end++ {
		_, err := readTriple(t, depotCore, depotTime, whole[:end])
		refused(t, err, "d.sto:", "cut short")
	}
}
