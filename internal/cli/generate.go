package cli

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/sunder-opt/sunder/internal/generate"
	"github.com/sunder-opt/sunder/pkg/model"
)

func generateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "generate",
		Short: "Write a seeded benchmark instance",
		Long: `Write a benchmark instance. A seed gives the same instance on every machine.

If --out ends in .mps, .lp, .smps or .yaml, the instance is written as by
'sunder convert'. Otherwise uflp writes a UflLib file, and snip, sslp and cflp
write a folder of SMPS files. The other kinds are model files: --out ends in
.yaml, or names a folder.`,
		Example: `  sunder generate uflp --sites 100 --class b --out ga100b
  sunder generate snip --from tables --network 0 --variant 3 --budget 30 --out snip
  sunder generate cflp --scenarios 500 --incomplete --out plants
  sunder generate layout --scenarios 36 --out layout.yaml`,
	}
	cmd.AddCommand(uflpCommand(), snipCommand(), sslpCommand(), cflpCommand(),
		layoutCommand(), planningCommand(), convexCommand(), congestedLocationCommand(), allocationCommand())
	requireSubcommand(cmd, "kind")
	return cmd
}

// kindCommand gives a family's command what all of them share. Its flags come before the family's own.
func kindCommand(cmd *cobra.Command, seedValue *uint64, write func(out string) error) {
	var out string
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.Var(fileName(&out, "PATH"), "out", "where to write (required)")
	flags.Var(seed(seedValue), "seed", "seed of the random data (default 0)")
	cmd.Args = operands()
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if out == "" {
			return misuse(cmd, "--out is missing")
		}
		return write(out)
	}
}

// stochasticCommand is kindCommand for a family that is written as SMPS.
func stochasticCommand(cmd *cobra.Command, seedValue *uint64, build func() (*model.Problem, error)) {
	kindCommand(cmd, seedValue, func(out string) error {
		problem, err := build()
		if err != nil {
			return err
		}
		if namesFormat(out) {
			return writeInstanceFile(cmd, problem, out)
		}
		return writeInstanceFolder(cmd.Context(), problem, out)
	})
}

func size(target *int) value[int] { return whole(target, 1, unlimited) }

func uflpCommand() *cobra.Command {
	shape := generate.KoerkelGhosh{Sites: 50, Class: "b"}
	cmd := &cobra.Command{
		Use:     "uflp --out PATH",
		Short:   "Uncapacitated facility location, after Körkel and Ghosh",
		Example: "  sunder generate uflp --sites 250 --class a --symmetric --seed 1 --out gs250a",
	}
	kindCommand(cmd, &shape.Seed, func(out string) error {
		shape.Customers = cmp.Or(shape.Customers, shape.Sites)
		location, err := generate.UFLP(shape)
		if err != nil {
			return err
		}
		if namesFormat(out) {
			return writeInstanceFile(cmd, location.Problem(), out)
		}
		return writeUflLib(location, out)
	})
	flags := cmd.Flags()
	flags.Var(size(&shape.Sites), "sites", "places where a facility can open")
	flags.Var(size(&shape.Customers), "customers", "customers (default: as many as sites)")
	flags.Var(choice(&shape.Class, "a", "b", "c"), "class", "opening costs: a is low, b medium and c high")
	flags.BoolVar(&shape.Symmetric, "symmetric", false, "make the service costs symmetric")
	return cmd
}

func snipCommand() *cobra.Command {
	var tables string
	var number int
	variant, budget := 3, 10
	shape := generate.Layers{Layers: 6, Width: 10, Scenarios: 40}
	cmd := &cobra.Command{
		Use:   "snip --out PATH",
		Short: "Stochastic network interdiction, after Pan and Morton",
		Long: `Write a stochastic network interdiction problem. With --from, the network is read
from the tables intd_arcK.txt, arcgainK.txt and Scenarios.txt in that folder.
Without it, a layered network is drawn at random.`,
		Example: `  sunder generate snip --from tables --network 0 --variant 3 --budget 30 --out snip
  sunder generate snip --layers 8 --width 20 --scenarios 100 --out snip`,
	}
	network := func() (*generate.Network, error) {
		if tables == "" {
			if cmd.Flags().Changed("network") {
				return nil, misuse(cmd, "--network picks one of the tables, so it needs --from")
			}
			return generate.LayeredNetwork(shape)
		}
		for _, name := range []string{"layers", "width", "scenarios"} {
			if cmd.Flags().Changed(name) {
				return nil, misuse(cmd, "--%s sizes a random network, so it cannot go with --from", name)
			}
		}
		return generate.ReadNetwork(tables, number)
	}
	stochasticCommand(cmd, &shape.Seed, func() (*model.Problem, error) {
		arcs, err := network()
		if err != nil {
			return nil, err
		}
		return generate.SNIP(arcs, variant, budget)
	})
	flags := cmd.Flags()
	flags.Var(fileName(&tables, "DIR"), "from", "the folder of the tables")
	flags.Var(whole(&number, 0, unlimited), "network", "the tables' number K (default 0)")
	flags.Var(whole(&variant, 1, 4), "variant", "chance of passing a sensor: 1 as listed, 2 is r/2, 3 is r/10, 4 is 0")
	flags.Var(whole(&budget, 0, unlimited), "budget", "most sensors to place")
	flags.Var(whole(&shape.Layers, 2, unlimited), "layers", "layers of a random network")
	flags.Var(size(&shape.Width), "width", "nodes in each layer")
	flags.Var(size(&shape.Scenarios), "scenarios", "origin and destination pairs to draw")
	return cmd
}

func sslpCommand() *cobra.Command {
	shape := generate.ServerLocation{Servers: 5, Clients: 25, Scenarios: 50}
	cmd := &cobra.Command{
		Use:     "sslp --out PATH",
		Short:   "Stochastic server location, after Ntaimo and Sen (integer recourse)",
		Example: "  sunder generate sslp --servers 10 --clients 50 --scenarios 100 --out servers",
	}
	stochasticCommand(cmd, &shape.Seed, func() (*model.Problem, error) { return generate.SSLP(shape) })
	flags := cmd.Flags()
	flags.Var(size(&shape.Servers), "servers", "places for a server")
	flags.Var(size(&shape.Clients), "clients", "clients, each present half the time")
	flags.Var(size(&shape.Scenarios), "scenarios", "scenarios")
	return cmd
}

func cflpCommand() *cobra.Command {
	shape := generate.CapacitatedLocation{Facilities: 10, Customers: 25, Scenarios: 50, Ratio: 2, Penalty: 50}
	cmd := &cobra.Command{
		Use:     "cflp --out PATH",
		Short:   "Stochastic capacitated facility location (linear recourse)",
		Example: "  sunder generate cflp --facilities 25 --customers 50 --scenarios 250 --out plants",
	}
	stochasticCommand(cmd, &shape.Seed, func() (*model.Problem, error) {
		if shape.Incomplete && cmd.Flags().Changed("penalty") {
			return nil, misuse(cmd, "--incomplete allows no unmet demand, so it cannot go with --penalty")
		}
		return generate.CFLP(shape)
	})
	flags := cmd.Flags()
	flags.Var(size(&shape.Facilities), "facilities", "facilities that can open")
	flags.Var(size(&shape.Customers), "customers", "customers")
	flags.Var(size(&shape.Scenarios), "scenarios", "scenarios of demand")
	flags.Var(number(&shape.Ratio, 1e6), "ratio", "total capacity over the heaviest scenario's demand")
	flags.Var(number(&shape.Penalty, 1e12), "penalty", "cost of a unit of unmet demand")
	flags.BoolVar(&shape.Incomplete, "incomplete", false, "allow no unmet demand, so that recourse is incomplete")
	return cmd
}
