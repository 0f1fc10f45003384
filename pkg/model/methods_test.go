package model

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
)

func twoFactors() *Problem {
	outcomes := func(t Target, probabilities ...float64) (all []Outcome) {
		for k, probability := range probabilities {
			all = append(all, Outcome{Probability: probability, Changes: []Change{{t, float64(k)}}})
		}
		return all
	}
	return &Problem{
		Columns: []Column{{Name: "x", Upper: 1, Integer: true}, {Name: "y", Upper: math.Inf(1)}},
		Rows:    []Row{{Name: "r", Terms: []Term{{0, 1}, {1, 1}}}},
		Factors: []Factor{
			{"demand", outcomes(Target{Field: RHS}, 0.25, 0.75)},
			{"price", outcomes(Target{Field: Cost, Column: 1}, 0.5, 0, 0.5)},
		},
	}
}

func TestValidateNamesWhatHasNoMeaning(t *testing.T) {
	if err := twoFactors().Validate(); err != nil {
		t.Fatal(err)
	}
	outcome := func(p *Problem) *Outcome { return &p.Factors[0].Outcomes[0] }
	retarget := func(t Target) func(*Problem) { return func(p *Problem) { outcome(p).Changes[0].Target = t } }
	for want, spoil := range map[string]func(*Problem){
		"has no name":                func(p *Problem) { p.Columns[0].Name = "" },
		`two columns are named "x"`:  func(p *Problem) { p.Columns[1].Name = "x" },
		`two rows are named "r"`:     func(p *Problem) { p.Rows = append(p.Rows, p.Rows[0]) },
		`cost of column "y" is NaN`:  func(p *Problem) { p.Columns[1].Cost = math.NaN() },
		"lower bound":                func(p *Problem) { p.Columns[1].Lower = math.Inf(1) },
		"right-hand side of row":     func(p *Problem) { p.Rows[0].RHS = math.Inf(1) },
		"uses column 2":              func(p *Problem) { p.Rows[0].Terms[0].Column = 2 },
		"two terms":                  func(p *Problem) { p.Rows[0].Terms[0].Column = 1 },
		"sum to 0.9":                 func(p *Problem) { outcome(p).Probability = 0.15 },
		"sum to 0,":                  func(p *Problem) { p.Factors[0].Outcomes = nil },
		"probability is -1":          func(p *Problem) { outcome(p).Probability = -1 },
		"changed twice":              func(p *Problem) { outcome(p).Changes = make([]Change, 2) },
		"cannot be +Inf":             func(p *Problem) { outcome(p).Changes[0].Value = math.Inf(1) },
		"in row 3":                   retarget(Target{Row: 3}),
		"leave Column at 0":          retarget(Target{Column: 1}),
		"in the first stage":         retarget(Target{Field: Upper}),
		"random in another factor":   retarget(Target{Field: Cost, Column: 1}),
		"marginal 0: the right-hand": func(p *Problem) { p.Marginals = make([]Marginal, 1) },
		"variance": func(p *Problem) {
			p.Marginals = []Marginal{{Target: Target{Field: Constant}, Law: Normal, Parameters: [2]float64{0, -1}}}
		},
	} {
		p := twoFactors()
		spoil(p)
		var input *InputError
		if err := p.Validate(); !errors.As(err, &input) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestTheLastFactorVariesFastest(t *testing.T) {
	want := Outcome{"6 (demand #2, price #3)", 0.375, []Change{{Target{}, 1}, {Target{Field: Cost, Column: 1}, 2}}}
	if got := twoFactors().Scenario(5); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
	if got := twoFactors().Scenario(1).Name; got != "2 (demand #1, price #2)" {
		t.Errorf("got %q", got)
	}
}

func TestRelaxKeepsStagesAndItsOriginal(t *testing.T) {
	p := twoFactors()
	relaxed := p.Relax()
	if relaxed.Columns[0].Integer || !slices.Equal(relaxed.Stages(), []Stage{First, Second}) {
		t.Errorf("relaxed to %+v", relaxed.Columns)
	}
	if !reflect.DeepEqual(p, twoFactors()) {
		t.Errorf("the original became %+v", p)
	}
}

func withMarginals() *Problem {
	p := twoFactors()
	p.Marginals = []Marginal{
		{Target{Field: Constant}, Uniform, [2]float64{1, 4}, 0, 1},
		{Target{Field: Range}, Normal, [2]float64{1, 4}, 10, -3},
		{Target{Field: Upper, Column: 1}, Lognormal, [2]float64{0, 0.25}, 0, 1},
	}
	return p
}

func TestASampleHasTheDistributionsMoments(t *testing.T) {
	sample, err := withMarginals().Sample(t.Context(), 40000, 1)
	if err = errors.Join(err, sample.Validate()); err != nil || len(sample.Marginals) > 0 {
		t.Fatal(err, sample.Marginals)
	}
	growth := math.Exp(0.25)
	moments := [][2]float64{{0.75, 0.1875}, {1, 1}, {2.5, 0.75}, {7, 36}, {math.Sqrt(growth), growth * (growth - 1)}}
	for k, want := range moments {
		var values []float64
		for _, outcome := range sample.Factors[0].Outcomes {
			values = append(values, outcome.Changes[k].Value)
		}
		mean, variance := stat.MeanVariance(values, nil)
		if math.Abs(mean/want[0]-1) > 0.02 || math.Abs(variance/want[1]-1) > 0.05 {
			t.Errorf("number %d has mean %v and variance %v, want %v", k, mean, variance, want)
		}
	}
}

func TestASeedGivesTheSameDrawsEverywhere(t *testing.T) {
	want := []float64{0, 0, 2.140315373539754, -2.216633427888155, 0.9139217082411051}
	for _, n := range []int{2, 9} {
		sample, err := withMarginals().Sample(t.Context(), n, 7)
		if err != nil {
			t.Fatal(err)
		}
		var got []float64
		for _, change := range sample.Scenario(1).Changes {
			got = append(got, change.Value)
		}
		if !slices.Equal(got, want) {
			t.Errorf("got %#v, want %v", got, want)
		}
	}
}

func TestSampleRefusesWhatItCannotHoldAndHonoursItsContext(t *testing.T) {
	var input *InputError
	for _, n := range []int{0, math.MaxInt} {
		if _, err := twoFactors().Sample(t.Context(), n, 1); !errors.As(err, &input) {
			t.Errorf("%d samples: got %v", n, err)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := twoFactors().Sample(ctx, 1, 1); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkScenario(b *testing.B) {
	p := twoFactors()
	for b.Loop() {
		p.Scenario(5)
	}
}
