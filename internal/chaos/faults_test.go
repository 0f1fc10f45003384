//go:build linux

package chaos

import (
	"slices"
	"syscall"
	"time"

	"github.com/sunder-opt/sunder/internal/chaos/rig"
)

type fault string

const (
	killWorker              fault = "worker: kill -9"
	termWorker              fault = "worker: SIGTERM"
	stopWorker              fault = "worker: SIGSTOP, then SIGCONT"
	loseAllWorkers          fault = "workers: all gone, then back"
	killMaster              fault = "master: kill -9"
	termMaster              fault = "master: SIGTERM"
	stopMaster              fault = "master: SIGSTOP, then SIGCONT"
	killMasterBesideAnother fault = "master: kill -9, with a second on the same store"
	stopMasterBesideAnother fault = "master: SIGSTOP until a second takes over, then SIGCONT"
	restartServer           fault = "external NATS: restart"
	duplicateAnswers        fault = "answers: duplicated"
	lateAnswers             fault = "answers: late"
	loseAnswers             fault = "answers: lost"
	fillDisk                fault = "disk: full"
)

func (f fault) needsServer() bool {
	return f == restartServer || f == killMasterBesideAnother || f == stopMasterBesideAnother
}

// interrupts reports whether the fault can give a master reason to start a job again.
func (f fault) interrupts() bool {
	return f.needsServer() || slices.Contains([]fault{killMaster, termMaster, stopMaster, fillDisk}, f)
}

// strikes has a function for each fault. It is called while the gate holds an answer, and returns only if the fault
// has happened and the cluster has the means to go on.
func strikes() map[fault]func(*schedule, target) {
	return map[fault]func(*schedule, target){
		killWorker:              func(s *schedule, aim target) { s.removeWorker(aim.worker, syscall.SIGKILL) },
		termWorker:              func(s *schedule, aim target) { s.removeWorker(aim.worker, syscall.SIGTERM) },
		stopWorker:              (*schedule).stopWorker,
		loseAllWorkers:          (*schedule).loseAllWorkers,
		killMaster:              func(s *schedule, aim target) { s.replaceMaster(aim.master, syscall.SIGKILL) },
		termMaster:              func(s *schedule, aim target) { s.replaceMaster(aim.master, syscall.SIGTERM) },
		stopMaster:              (*schedule).stopMaster,
		killMasterBesideAnother: (*schedule).killMasterBesideAnother,
		stopMasterBesideAnother: (*schedule).stopMasterBesideAnother,
		restartServer:           (*schedule).restartServer,
		duplicateAnswers:        func(s *schedule, _ target) { s.garble(rig.Duplicate, 6) },
		lateAnswers:             func(s *schedule, _ target) { s.garble(rig.Late, 6) },
		loseAnswers:             func(s *schedule, _ target) { s.garble(rig.Lose, 3) },
		fillDisk:                (*schedule).fillDisk,
	}
}

func (s *schedule) removeWorker(worker *rig.Process, signal syscall.Signal) {
	s.end(worker, signal)
	if len(s.crew) == 0 || s.random.IntN(2) == 0 {
		s.startWorker()
	}
}

// stopWorker does not wait for the worker to wake, so the next fault may overlap this one.
func (s *schedule) stopWorker(aim target) {
	aim.worker.Signal(syscall.SIGSTOP)
	waking := time.AfterFunc(s.pause(), func() { aim.worker.Signal(syscall.SIGCONT) })
	s.t.Cleanup(func() { waking.Stop() })
}

func (s *schedule) loseAllWorkers(target) {
	for _, worker := range slices.Clone(s.crew) {
		s.end(worker, []syscall.Signal{syscall.SIGKILL, syscall.SIGTERM}[s.random.IntN(2)])
	}
	s.until("the master has no worker", poll, func() bool {
		workers, err := s.client.Workers(s.ctx)
		return err == nil && len(workers) == 0
	})
	for range s.workers {
		s.startWorker()
	}
}

// replaceMaster sometimes has a submission under way, whose fate the client may then not learn.
func (s *schedule) replaceMaster(master *rig.Process, signal syscall.Signal) {
	if s.random.IntN(2) == 0 {
		defer s.submitMeanwhile()()
	}
	s.end(master, signal)
	s.startMaster()
}

func (s *schedule) stopMaster(aim target) {
	aim.master.Signal(syscall.SIGSTOP)
	s.gate.Allow(1)
	time.Sleep(s.pause())
	aim.master.Signal(syscall.SIGCONT)
}

func (s *schedule) startSecondMaster() {
	if len(s.masters) < 2 {
		s.startMaster()
	}
}

func (s *schedule) killMasterBesideAnother(aim target) {
	s.startSecondMaster()
	s.end(aim.master, syscall.SIGKILL)
}

// stopMasterBesideAnother wakes a master that still believes it has the job, with the answer it was waiting for. It
// must not ask for another round.
func (s *schedule) stopMasterBesideAnother(aim target) {
	s.startSecondMaster()
	aim.master.Signal(syscall.SIGSTOP)
	before := len(s.gate.Runs())
	s.until("the other master takes over", glance, func() bool {
		another := func(run rig.Run) bool { return run.Master != aim.master.Name }
		return slices.ContainsFunc(s.gate.Runs()[before:], another)
	})
	asked := len(s.gate.Runs()[aim.run].Rounds)
	s.gate.Allow(len(s.jobs))
	time.Sleep(poll) // so that it finds the answer before a renewal tells it the truth
	aim.master.Signal(syscall.SIGCONT)
	s.tell("%s wakes", aim.master.Name)
	s.until("it gives the job up", glance, func() bool { return s.gate.Runs()[aim.run].Released })
	if more := len(s.gate.Runs()[aim.run].Rounds) - asked; more > 0 {
		s.t.Errorf("%s asked for %d more rounds after it was replaced", aim.master.Name, more)
	}
}

func (s *schedule) restartServer(target) {
	if s.random.IntN(2) == 0 {
		defer s.submitMeanwhile()()
	}
	s.end(s.server, []syscall.Signal{syscall.SIGKILL, syscall.SIGINT}[s.random.IntN(2)])
	time.Sleep(s.pause())
	s.startServer()
}

// garble returns when the gate has mistreated so many answers, each to a round that was still the latest of its job.
func (s *schedule) garble(how rig.Garble, answers int) {
	s.gate.Garble(how, answers)
	for s.gate.Garbling() {
		s.holdMidJob()
	}
}

// fillDisk has the jobs go on, and perhaps end, and one more arrive, while nothing can be stored.
func (s *schedule) fillDisk(aim target) {
	writer := aim.master
	if s.external {
		writer = s.server
	}
	s.must(s.disk.fill(writer.PID()))
	defer s.submitMeanwhile()()
	s.gate.Allow([]int{10, rig.Unlimited}[s.random.IntN(2)])
	time.Sleep(time.Second + s.pause()/2)
	s.gate.Allow(0)
	s.must(s.disk.free(writer.PID()))
	s.tell("the disk has room again")
	if s.external {
		// A NATS server whose writes have failed keeps its streams closed until it is restarted.
		s.end(s.server, syscall.SIGKILL)
		s.startServer()
	}
}
