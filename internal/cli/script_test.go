package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/sunder-opt/sunder"
	"github.com/sunder-opt/sunder/internal/cluster/clustertest"
	"github.com/sunder-opt/sunder/internal/service"
	"github.com/sunder-opt/sunder/internal/testfiles"
	"github.com/sunder-opt/sunder/internal/worker"
)

const repository = "../.."

// TestMain puts this test binary on PATH under the names of all three programs.
func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){
		"sunder":        func() { os.Exit(Main(os.Args[1:])) },
		"sunder-master": func() { os.Exit(service.Command{Stdout: os.Stdout, Stderr: os.Stderr}.Main(os.Args[1:])) },
		"sunder-worker": func() {
			os.Exit(worker.Command{Stdin: os.Stdin, Stdout: os.Stdout, Stderr: os.Stderr}.Run(os.Args[1:]))
		},
	})
}

func TestScripts(t *testing.T) { runScripts(t, "testdata") }

func TestScriptsOnPublishedFiles(t *testing.T) {
	runScripts(t, "testdata/published", "INSTANCES="+testfiles.Shared(t, "instances"))
}

// runScripts gives a folder's scripts a server without a master, so that none can reach one at the default address.
func runScripts(t *testing.T, dir string, variables ...string) {
	scripts, err := filepath.Glob(dir + "/*.txtar")
	must(t, err)
	runScriptFiles(t, scripts, append(variables, "SUNDER_NATS="+clustertest.StartServer(t, "", 0).URL()))
}

// runScriptFiles runs each script in a folder of its own that has a copy of the examples.
func runScriptFiles(t *testing.T, scripts, variables []string) {
	testscript.Run(t, testscript.Params{
		Files:               scripts,
		RequireExplicitExec: true,
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits": exits, "field": field, "agree": agree, "remember": remember, "eventually": eventually,
		},
		Setup: func(env *testscript.Env) error {
			env.Vars = append(env.Vars, variables...)
			return copyExamples(env.WorkDir)
		},
	})
}

func copyExamples(dir string) error {
	return os.CopyFS(filepath.Join(dir, "examples"), os.DirFS(filepath.Join(repository, "examples")))
}

// exits is the script command "exits CODE PROGRAM ARGUMENTS...". Bad input must leave standard output empty.
func exits(ts *testscript.TestScript, _ bool, arguments []string) {
	code := 0
	err := ts.Exec(arguments[1], arguments[2:]...)
	if failure, is := errors.AsType[*exec.ExitError](err); is {
		code, err = failure.ExitCode(), nil
	}
	ts.Check(err)
	if strconv.Itoa(code) != arguments[0] {
		ts.Fatalf("exit code %d, want %s", code, arguments[0])
	}
	if code == exitBadInput && ts.ReadFile("stdout") != "" {
		ts.Fatalf("bad input printed a result")
	}
}

// field is the script command "field FILE PATH VALUE", which checks one value in JSON. Numbers match within 1e-6.
func field(ts *testscript.TestScript, negated bool, arguments []string) {
	var value any
	ts.Check(json.Unmarshal([]byte(ts.ReadFile(arguments[0])), &value))
	for key := range strings.SplitSeq(arguments[1], ".") {
		object, _ := value.(map[string]any)
		if list, is := value.([]any); is {
			object = map[string]any{}
			for k, item := range list {
				object[strconv.Itoa(k)] = item
			}
		}
		found := false
		if value, found = object[key]; !found {
			ts.Fatalf("%s has no %s", arguments[0], arguments[1])
		}
	}
	matches := fmt.Sprint(value) == arguments[2] || value == nil && arguments[2] == "null"
	if got, isNumber := value.(float64); isNumber {
		want, err := strconv.ParseFloat(arguments[2], 64)
		matches = err == nil && math.Abs(got-want) <= 1e-6*max(1, math.Abs(want))
	}
	if matches == negated {
		ts.Fatalf("%s is %v", arguments[1], value)
	}
}

// agree is the script command "agree FILE FILE", which checks that two results have one status and objective.
func agree(ts *testscript.TestScript, _ bool, files []string) {
	var want sunder.Result
	ts.Check(json.Unmarshal([]byte(ts.ReadFile(files[1])), &want))
	field(ts, false, []string{files[0], "status", string(want.Status)})
	field(ts, false, []string{files[0], "objective", digits(*want.Objective)})
}

// remember is the script command "remember NAME...", which keeps the words of standard output in variables.
func remember(ts *testscript.TestScript, _ bool, names []string) {
	words := strings.Fields(ts.ReadFile("stdout"))
	if len(words) != len(names) {
		ts.Fatalf("printed %q for %q", words, names)
	}
	for k, name := range names {
		ts.Setenv(name, words[k])
	}
}

// eventually is the script command "eventually PATTERN PROGRAM ARGUMENTS...", which repeats until the output matches.
func eventually(ts *testscript.TestScript, _ bool, arguments []string) {
	pattern := regexp.MustCompile(arguments[0])
	for start := time.Now(); time.Since(start) < patience/4; time.Sleep(50 * time.Millisecond) {
		if ts.Check(ts.Exec(arguments[1], arguments[2:]...)); pattern.MatchString(ts.ReadFile("stdout")) {
			return
		}
	}
	ts.Fatalf("the output never matched")
}
