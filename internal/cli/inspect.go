package cli

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sunder-opt/sunder"
	"github.com/sunder-opt/sunder/pkg/model"
)

// inspecting is one run of sunder inspect.
type inspecting struct {
	input   input
	output  output
	options sunder.Options
	bounds  bool
}

func inspectCommand() *cobra.Command {
	var i inspecting
	cmd := &cobra.Command{
		Use:   "inspect FILE",
		Short: "Describe a problem, and how it would be solved",
		Long: "Print a problem's sizes, what is random in it, its class, the method that would\n" +
			"run and why, and numerical warnings.\n\n" + aboutFile,
		Example: `  sunder inspect examples/newsvendor
  sunder inspect ssn --samples 1000 --json
  sunder inspect layout.yaml --bounds --time-limit 5m`,
		RunE: func(cmd *cobra.Command, _ []string) error { return i.run(cmd) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	bindMethod(flags, &i.options)
	bindSampling(flags, &i.options)
	flags.BoolVar(&i.bounds, "bounds", false, "add the root bound under each relaxation")
	flags.Var(duration(&i.options.TimeLimit), "time-limit", "for all of those bounds (default 1m)")
	i.output.bind(flags)
	i.input.bind(cmd)
	return cmd
}

func (i *inspecting) run(cmd *cobra.Command) error {
	if err := i.output.check(i.input.files()); err != nil {
		return err
	}
	problem, err := i.input.read(cmd.Context())
	if err != nil {
		return err
	}
	report, err := sunder.Inspect(cmd.Context(), problem, i.options)
	if err != nil {
		return err
	}
	if i.bounds {
		if report.Bounds, err = sunder.RootBounds(cmd.Context(), problem, i.options); err != nil {
			return err
		}
	}
	defer warn(cmd.ErrOrStderr(), report.Warnings)
	return i.output.deliver(cmd.OutOrStdout(), report, description(report))
}

// description is a report for people.
func description(report *sunder.Report) string {
	var s sheet
	s.line("Problem", report.Name)
	s.line("Class", report.Class)
	if report.Maximize {
		s.line("Sense", "maximise")
	} else {
		s.line("Sense", "minimise")
	}
	s.line("First stage", stageSize(report.FirstStage))
	s.line("", stageParts(report.FirstStageParts))
	s.line("Second stage", stageSize(report.SecondStage))
	s.line("", stageParts(report.SecondStageParts))
	s.line("Scenarios", scenarios(report))
	s.line("Random", tally(
		part{report.Random.RightHandSides, "right-hand side"}, part{report.Random.Coefficients, "coefficient"},
		part{report.Random.Costs, "cost"}, part{report.Random.Bounds, "bound"},
		part{report.RandomParameters, "parameter"}))
	s.line("Distribution", tally(
		part{report.Random.Factors, "discrete factor"}, part{report.Random.Marginals, "continuous marginal"}))
	if report.Risk != model.Expectation {
		s.line("Risk", string(report.Risk))
	}
	s.line("Uncertain", tally(part{report.UncertainParameters, "parameter"}))
	s.line("Blocks", blocks(report))
	if report.Method == "" {
		s.line("Method", "none: solve would refuse this problem")
	} else {
		s.line("Method", string(report.Method))
	}
	s.line("Reason", report.Reason)
	return s.String() + boundsTable(report.Bounds)
}

func stageParts(parts sunder.StageParts) string {
	var listed []string
	if parts.Disjunctions > 0 {
		listed = append(listed, fmt.Sprintf("%s (%s, %s)", counted(parts.Disjunctions, "disjunction"),
			counted(parts.Terms, "term"), counted(parts.ConditionalRows, "more row")))
	}
	if others := tally(part{parts.Propositions, "proposition"}, part{parts.ConvexRows, "convex row"},
		part{parts.SemiInfiniteRows, "for_all row"}); others != "" {
		listed = append(listed, others)
	}
	if parts.ConvexCost {
		listed = append(listed, "a nonlinear objective")
	}
	return strings.Join(listed, ", ")
}

// boundsTable has a line for each relaxation, and a column for a whole first stage if any has that bound.
func boundsTable(bounds []sunder.RootBound) string {
	if bounds == nil {
		return ""
	}
	whole := slices.ContainsFunc(bounds, func(b sunder.RootBound) bool { return b.WholeFirstStage != nil })
	short := func(x float64) string { return strconv.FormatFloat(x, 'g', 7, 64) }
	table := "\n"
	line := func(name, continuous, wholeFirstStage, note string) {
		text := fmt.Sprintf("%-14s%-16s", name, continuous)
		if whole {
			text += fmt.Sprintf("%-19s", wholeFirstStage)
		}
		table += strings.TrimRight(text+printable(note), " ") + "\n"
	}
	line("Relaxation", "Root bound", "Whole first stage", "")
	for _, b := range bounds {
		line(b.Relaxation, known(b.Continuous, short), known(b.WholeFirstStage, short), b.Note)
	}
	return table
}

func stageSize(size sunder.StageSize) string {
	if size == (sunder.StageSize{}) {
		return "none"
	}
	var kinds []string
	if size.Binaries > 0 {
		kinds = append(kinds, fmt.Sprintf("%d binary", size.Binaries))
	}
	if general := size.Integers - size.Binaries; general > 0 {
		kinds = append(kinds, fmt.Sprintf("%d integer", general))
	}
	columns := counted(size.Columns, "column")
	if kinds != nil {
		columns += " (" + strings.Join(kinds, ", ") + ")"
	}
	return columns + ", " + counted(size.Rows, "row") + ", " + counted(size.Nonzeros, "nonzero")
}

func scenarios(report *sunder.Report) string {
	switch {
	case report.Scenarios != nil:
		return digits(*report.Scenarios)
	case report.Random.Marginals > 0:
		return "infinitely many"
	default:
		return "more than 1e308"
	}
}

func blocks(report *sunder.Report) string {
	if report.Subproblems == 0 {
		return ""
	}
	text := fmt.Sprintf("%s in %s, from %s a scenario", counted(report.Subproblems, "distinct subproblem"),
		counted(report.Blocks, "block"), counted(report.Components, "component"))
	if report.ClosedForm {
		text += "; all in closed form"
	}
	return text
}
