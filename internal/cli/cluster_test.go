package cli

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/sunder-opt/sunder"
	"github.com/sunder-opt/sunder/internal/cluster/clustertest"
)

func TestScriptsOnACluster(t *testing.T) {
	t.Parallel()
	scripts, err := filepath.Glob("testdata/cluster/*.txtar")
	must(t, err)
	for _, script := range scripts {
		t.Run(filepath.Base(script), func(t *testing.T) {
			t.Parallel()
			s := startSite(t, "--max-jobs", "1")
			t.Cleanup(s.keptItsSecret)
			runScriptFiles(t, []string{script}, s.environment)
		})
	}
}

func TestAWatcherAndAWorkerOutlastTheMaster(t *testing.T) {
	t.Parallel()
	s := startSite(t, "--max-jobs", "1")
	first, second := s.run("submit", "examples/depots.lp"), s.run("submit", "examples/newsvendor")
	watchers := []*program{s.start("sunder", "watch", first), s.start("sunder", "watch", second)}
	watchers[0].says("job " + first + " is waiting for workers")
	watchers[1].says("job " + second + " is queued")

	must(t, s.master.Process.Kill())
	_ = s.master.Wait()
	worker := s.start("sunder-worker", "--threads", "1")
	worker.says("trying until there is")
	watchers[0].says("the master does not answer")
	s.restartMaster()
	for _, watcher := range watchers {
		if result := watcher.exits(exitResult, ""); !strings.Contains(result, "optimal") {
			t.Errorf("the watcher printed\n%s", result)
		}
	}

	must(t, s.master.Process.Signal(syscall.SIGTERM))
	s.master.exits(exitResult, "")
	s.restartMaster()
	if result := s.run("submit", "examples/depots.lp", "--wait"); !strings.Contains(result, "1 worker") {
		t.Errorf("the worker did not come back:\n%s", result)
	}
	s.keptItsSecret()
}

func TestAJobOutlastsItsSubmitterAndItsWorker(t *testing.T) {
	t.Parallel()
	s := startSite(t)
	s.run("generate", "uflp", "--sites", "250", "--class", "a", "--out", "hard")
	worker := s.start("sunder-worker", "--threads", "1")
	submitter := s.start("sunder", "submit", "hard", "--gap", "0", "--wait")
	submitter.says("\n*")
	s.keptItsSecret()
	must(t, submitter.Process.Signal(os.Interrupt))
	id := strings.Fields(contentOf(submitter.stderr))[3] // hard is job ID
	submitter.exits(exitInterrupted, "job "+id+" goes on")

	watcher := s.start("sunder", "watch", id, "--json")
	watcher.says("\n*")
	must(t, worker.Process.Signal(syscall.SIGTERM))
	worker.exits(exitResult, "draining")
	watcher.says("is waiting for workers")
	if workers := s.run("workers", "--json"); workers != "[]" {
		t.Errorf("a drained worker is listed: %s", workers)
	}

	s.run("cancel", id)
	var result sunder.Result
	must(t, json.Unmarshal([]byte(watcher.exits(exitInterrupted, "was cancelled")), &result))
	if result.Status != sunder.StatusInterrupted || result.Objective == nil || len(result.FirstStage) != 250 {
		t.Errorf("the incumbent was lost: %+v", result)
	}
}

func TestOnlyThoseWithTheSecretWhoTrustTheMasterGetIn(t *testing.T) {
	t.Parallel()
	certificate, key := selfSigned(t)
	stranger, _ := selfSigned(t)
	s := startSite(t, "--tls-cert", certificate, "--tls-key", key)
	address := []string{"SUNDER_NATS=" + s.url}
	wrong := []string{address[0], "SUNDER_TOKEN=" + s.secret + "x", "SUNDER_TLS_CA=" + certificate}

	s.launch(wrong, "sunder", "jobs").exits(exitFailure, "the secret is refused")
	s.launch(wrong, "sunder-worker").exits(exitFailure, "rejected the secret")
	s.launch(address, "sunder", "jobs", "--tls-ca", certificate).exits(exitFailure, "the secret is refused")
	s.start("sunder", "jobs", "--tls-ca", stranger).exits(exitFailure, "certificate")
	s.start("sunder-worker", "--tls-ca", stranger).exits(exitFailure, "cannot agree on TLS")

	s.launch(wrong, "sunder-worker", "--token-file", "token", "--threads", "1", "--log-level", "debug")
	result := s.start("sunder", "submit", "examples/depots.lp", "--wait", "--tls-ca", certificate).exits(exitResult, "")
	if !strings.Contains(result, "optimal") {
		t.Errorf("the result over TLS is\n%s", result)
	}
	inURL := []string{"SUNDER_NATS=" + strings.Replace(s.url, "://", "://"+s.secret+"@", 1)}
	s.launch(inURL, "sunder", "workers", "--tls-ca", certificate).exits(exitResult, "")
	s.launch(inURL, "sunder", "workers", "--tls-ca", stranger).exits(exitFailure, "certificate")
	s.keptItsSecret()
}

func TestAJobsTextCannotSteerTheTerminal(t *testing.T) {
	t.Parallel()
	s := startSite(t)
	const name = "x\x1b[2J\t.lp"
	must(t, os.WriteFile(filepath.Join(s.dir, name), []byte("minimize\n \x1b[2J \x1b[2J >=\n"), 0o600))
	submitter := s.start("sunder", "submit", name, "--wait")
	submitter.exits(exitBadInput, `x\x1b[2J`)
	if shown := contentOf(submitter.stderr) + s.run("jobs"); strings.ContainsAny(shown, "\x1b\t") {
		t.Errorf("printed %q", shown)
	}
}

func TestABatchGoesOnPastARefusalAndExitsWithItsWorst(t *testing.T) {
	t.Parallel()
	s := startSite(t, "--max-jobs", "1", "--max-queue", "1")
	ids := s.start("sunder", "submit", "absent.lp", "examples/depots.lp").exits(exitBadInput, "absent.lp")
	clustertest.Eventually(t, "the job has started", func() bool { return strings.Contains(s.run("jobs"), "waiting") })
	s.start("sunder", "submit", "examples/depots.lp", "examples/newsvendor", "absent.lp").exits(exitFailure, "queue")
	s.start("sunder", "cancel", "absent", strings.TrimSpace(ids)).exits(exitBadInput, "absent")
}
