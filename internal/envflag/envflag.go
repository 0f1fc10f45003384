package envflag

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/pflag"
)

const (
	prefix     = "SUNDER_"
	exemptMark = "envflag-exempt"
)

// Name returns the variable that stands in for a flag.
func Name(flag string) string {
	return prefix + strings.ToUpper(strings.ReplaceAll(flag, "-", "_"))
}

// Exempt keeps the named flags from the environment. It is for flags that turn a program into another, as --health
// does: a variable would do so to every start. --help and --version are always exempt.
func Exempt(flags *pflag.FlagSet, names ...string) {
	flags.VisitAll(func(flag *pflag.Flag) {
		if !slices.Contains(names, flag.Name) {
			return
		}
		if flag.Annotations == nil {
			flag.Annotations = map[string][]string{}
		}
		flag.Annotations[exemptMark] = nil
	})
}

func hasVariable(flag *pflag.Flag) bool {
	_, exempt := flag.Annotations[exemptMark]
	return !exempt && flag.Name != "help" && flag.Name != "version"
}

// Describe adds each flag's variable to its line of --help.
func Describe(flags *pflag.FlagSet) {
	flags.VisitAll(func(flag *pflag.Flag) {
		if hasVariable(flag) {
			flag.Usage += " [$" + Name(flag.Name) + "]"
		}
	})
}

// Apply gives each flag that the command line left out the value of its variable. Call it after parsing. An empty
// variable counts as unset, since that is what ${NAME:-} leaves in a Compose file or a script.
func Apply(flags *pflag.FlagSet) error {
	var failures []error
	flags.VisitAll(func(flag *pflag.Flag) {
		value := os.Getenv(Name(flag.Name))
		if flag.Changed || value == "" || !hasVariable(flag) {
			return
		}
		if err := flag.Value.Set(value); err != nil {
			failures = append(failures, fmt.Errorf("the variable %s is not valid for --%s: %w",
				Name(flag.Name), flag.Name, err))
			return
		}
		flag.Changed = true
	})
	return errors.Join(failures...)
}
