package cli

import (
	"context"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/sunder-opt/sunder/internal/format/text"
	"github.com/sunder-opt/sunder/internal/generate"
	"github.com/sunder-opt/sunder/pkg/model"
)

// modelCommand is kindCommand for a family that only a model file can hold.
func modelCommand(cmd *cobra.Command, seedValue *uint64, build func() (string, error)) {
	kindCommand(cmd, seedValue, func(out string) error {
		content, err := build()
		if err != nil {
			return err
		}
		return writeModel(cmd.Context(), content, out)
	})
}

func writeModel(ctx context.Context, content, out string) error {
	switch _, extension, _ := splitName(out); {
	case extension == ".yaml" || extension == ".yml":
	case namesFormat(out) || extension == ".json":
		return &model.InputError{File: out, Message: "this family is written as a model file; end the name in .yaml"}
	default:
		if err := prepareModelFolder(out); err != nil {
			return err
		}
		out = filepath.Join(out, generatedStem+".yaml")
	}
	if err := checkWritable(out, nil); err != nil {
		return err
	}
	return text.WriteFiles(ctx, text.Output{Path: out, Write: func(p *text.Printer) { p.Print(content) }})
}

// prepareModelFolder is prepareFolder for a model file, which any other problem in the folder would be read before.
func prepareModelFolder(folder string) error {
	return claimFolder(folder, "name a folder, or end the name in .yaml", func(name string) bool {
		_, extension, _ := splitName(name)
		isProblem := namesFormat(name) || slices.Contains([]string{".cor", ".core"}, extension)
		return isProblem && name != generatedStem+".yaml"
	})
}

func layoutCommand() *cobra.Command {
	shape := generate.ConstrainedLayout{Units: 3, Areas: 2, Scenarios: 9}
	cmd := &cobra.Command{
		Use:     "layout --out PATH",
		Short:   "Constrained layout, after Li and Grossmann (convex disjunctions)",
		Example: "  sunder generate layout --units 3 --areas 2 --scenarios 36 --out layout.yaml",
	}
	modelCommand(cmd, &shape.Seed, func() (string, error) { return generate.Layout(shape) })
	flags := cmd.Flags()
	flags.Var(size(&shape.Units), "units", "rectangles to place")
	flags.Var(size(&shape.Areas), "areas", "areas where a circle can be bought")
	flags.Var(size(&shape.Scenarios), "scenarios", "scenarios of prices")
	return cmd
}

func planningCommand() *cobra.Command {
	shape := generate.ProcessPlanning{Suppliers: 2, Plants: 2, Customers: 2, Scenarios: 9}
	cmd := &cobra.Command{
		Use:     "planning --out PATH",
		Short:   "Process planning, after Li and Grossmann (convex binary recourse)",
		Example: "  sunder generate planning --plants 3 --scenarios 27 --out planning.yaml",
	}
	modelCommand(cmd, &shape.Seed, func() (string, error) { return generate.Planning(shape) })
	flags := cmd.Flags()
	flags.Var(size(&shape.Suppliers), "suppliers", "suppliers")
	flags.Var(size(&shape.Plants), "plants", "plants")
	flags.Var(size(&shape.Customers), "customers", "customers")
	flags.Var(size(&shape.Scenarios), "scenarios", "scenarios of demands and penalties")
	return cmd
}

func convexCommand() *cobra.Command {
	var seedValue uint64
	scenarios := 20
	cmd := &cobra.Command{
		Use:     "convex --out PATH",
		Short:   "The convex mixed-binary example of Li and Grossmann",
		Example: "  sunder generate convex --scenarios 300 --out convex.yaml",
	}
	modelCommand(cmd, &seedValue, func() (string, error) { return generate.Convex(scenarios, seedValue) })
	cmd.Flags().Var(size(&scenarios), "scenarios", "scenarios of demand")
	return cmd
}

func congestedLocationCommand() *cobra.Command {
	shape, ratio := generate.Congestion{Sources: 10, Customers: 20, Budget: 2, Deviation: 0.25}, 1.5
	cmd := &cobra.Command{
		Use:     "congested-location --out PATH",
		Short:   "Robust congested facility location, after Lefebvre et al.",
		Example: "  sunder generate congested-location --customers 30 --budget 3 --out sites.yaml",
	}
	modelCommand(cmd, &shape.Seed, func() (string, error) { return generate.CongestedLocation(shape, ratio) })
	bindCongestion(cmd, &shape, "facilities")
	cmd.Flags().Var(number(&ratio, 1e6), "ratio", "total capacity over total nominal demand")
	return cmd
}

func allocationCommand() *cobra.Command {
	shape := generate.Congestion{Sources: 10, Customers: 20, Budget: 2, Deviation: 0.25}
	cmd := &cobra.Command{
		Use:     "allocation --out PATH",
		Short:   "Robust congested resource allocation, after Lefebvre et al.",
		Example: "  sunder generate allocation --customers 30 --budget 3 --out servers.yaml",
	}
	modelCommand(cmd, &shape.Seed, func() (string, error) { return generate.Allocation(shape) })
	bindCongestion(cmd, &shape, "resources")
	return cmd
}

func bindCongestion(cmd *cobra.Command, shape *generate.Congestion, sources string) {
	flags := cmd.Flags()
	flags.Var(size(&shape.Sources), sources, sources)
	flags.Var(size(&shape.Customers), "customers", "customers")
	flags.Var(whole(&shape.Budget, 0, unlimited), "budget", "how many demands may rise in full")
	flags.Var(number(&shape.Deviation, 1e6), "deviation", "the share by which a demand may rise")
}
