package envflag_test

import (
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/sunder-opt/sunder/internal/envflag"
)

func parsed(t *testing.T, args ...string) *pflag.FlagSet {
	t.Helper()
	flags := pflag.NewFlagSet("program", pflag.ContinueOnError)
	flags.String("token-file", "default", "the secret's file")
	flags.Int("threads", 1, "threads")
	flags.Bool("health", false, "probe")
	flags.Bool("version", false, "print the version")
	envflag.Exempt(flags, "health")
	if err := flags.Parse(args); err != nil {
		t.Fatal(err)
	}
	return flags
}

func TestAFlagComesBeforeItsVariableAndTheVariableBeforeTheDefault(t *testing.T) {
	for _, c := range []struct {
		variable, want string
		args           []string
	}{
		{variable: "", want: "default"},
		{variable: "variable", want: "variable"},
		{variable: "variable", args: []string{"--token-file", "flag"}, want: "flag"},
		{variable: "variable", args: []string{"--token-file="}, want: ""},
	} {
		t.Setenv("SUNDER_TOKEN_FILE", c.variable)
		flags := parsed(t, c.args...)
		if err := envflag.Apply(flags); err != nil {
			t.Fatal(err)
		}
		if got := flags.Lookup("token-file").Value.String(); got != c.want {
			t.Errorf("variable %q and arguments %q gave %q, want %q", c.variable, c.args, got, c.want)
		}
	}
}

func TestABadValueNamesItsVariable(t *testing.T) {
	t.Setenv("SUNDER_THREADS", "many")
	if err := envflag.Apply(parsed(t)); err == nil || !strings.Contains(err.Error(), "SUNDER_THREADS") {
		t.Errorf("got %v", err)
	}
}

func TestExemptFlagsHaveNoVariable(t *testing.T) {
	t.Setenv("SUNDER_HEALTH", "true")
	t.Setenv("SUNDER_VERSION", "1.2.3")
	flags := parsed(t)
	envflag.Describe(flags)
	if err := envflag.Apply(flags); err != nil || flags.Changed("health") {
		t.Errorf("error %v, --health set: %v", err, flags.Changed("health"))
	}
	help := flags.FlagUsages()
	if !strings.Contains(help, "[$SUNDER_TOKEN_FILE]") || strings.Contains(help, "SUNDER_HEALTH") {
		t.Errorf("the help is\n%s", help)
	}
}
