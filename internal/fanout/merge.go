package fanout

import (
	"fmt"
	"time"

	"github.com/sunder-opt/sunder/pkg/oracle"
)

// Result is what a shard made of its task.
type Result struct {
	Answers []oracle.Answer // one for each of the task's points, in local block numbers
	Elapsed time.Duration
	Err     error
}

// Merge joins the results of a round's tasks into an answer for each of its points, in global block numbers. It takes
// the results over. If tasks failed it returns the error of the first, so that the error does not depend on timing.
func (l Layout) Merge(points int, tasks []Task, results []Result) ([]oracle.Answer, error) {
	for i := range tasks {
		if err := l[tasks[i].Shard].adopt(&tasks[i], &results[i]); err != nil {
			return nil, err
		}
	}
	if len(tasks) == 1 && len(tasks[0].Points) == points {
		return results[0].Answers, nil
	}
	answers := allocate(points, tasks, results)
	for i := range tasks {
		for k, origin := range tasks[i].Origins {
			whole, part := &answers[origin], &results[i].Answers[k]
			if part.Outputs != nil && whole.Outputs == nil {
				whole.Outputs = make([][]float64, cap(whole.Values))
			}
			if part.Outputs != nil {
				copy(whole.Outputs[len(whole.Values):], part.Outputs)
			}
			whole.Values = append(whole.Values, part.Values...)
			whole.Cuts = append(whole.Cuts, part.Cuts...)
		}
	}
	return answers, nil
}

// adopt checks that result has the shape that task asked for, and renumbers its cuts.
func (s Span) adopt(task *Task, result *Result) error {
	if result.Err != nil {
		return result.Err
	}
	if len(result.Answers) != len(task.Points) {
		return fmt.Errorf("the oracle of %v gave %d answers for %d points", s, len(result.Answers), len(task.Points))
	}
	for k, answer := range result.Answers {
		if want := asked(&task.Points[k], s.Blocks); len(answer.Values) != want {
			return fmt.Errorf("the oracle of %v gave %d values for %d blocks", s, len(answer.Values), want)
		}
		if answer.Outputs != nil && len(answer.Outputs) != len(answer.Values) {
			return fmt.Errorf("the oracle of %v gave %d outputs for %d blocks", s, len(answer.Outputs), len(answer.Values))
		}
		for c := range answer.Cuts {
			cut := &answer.Cuts[c]
			if cut.Block < 0 || cut.Block >= s.Blocks {
				return fmt.Errorf("the oracle of %v gave a cut for block %d", s, s.First+cut.Block)
			}
			cut.Block += s.First
		}
	}
	return nil
}

// allocate returns empty answers with exactly the room that the results need.
func allocate(points int, tasks []Task, results []Result) []oracle.Answer {
	sizes := make([]struct{ values, cuts int }, points)
	for i := range tasks {
		for k, origin := range tasks[i].Origins {
			sizes[origin].values += len(results[i].Answers[k].Values)
			sizes[origin].cuts += len(results[i].Answers[k].Cuts)
		}
	}
	answers := make([]oracle.Answer, points)
	for i, size := range sizes {
		answers[i] = oracle.Answer{Values: make([]oracle.Value, 0, size.values), Cuts: make([]oracle.Cut, 0, size.cuts)}
	}
	return answers
}
