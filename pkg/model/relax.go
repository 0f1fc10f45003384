package model

import "slices"

// Relax returns p without integrality. Every column keeps the stage that [Problem.Stages] gives it in p. The result
// shares all but its columns and warnings with p. It keeps the disjunctions and the logic, which are about binary
// columns, so it is not valid if there are indicators or atoms: relax such a problem by the option of a solve.
func (p *Problem) Relax() *Problem {
	relaxed := p.staged()
	for j := range relaxed.Columns {
		relaxed.Columns[j].Integer = false
	}
	return relaxed
}

// staged returns a copy of p with its own columns and warnings, and no column left unstaged.
func (p *Problem) staged() *Problem {
	copied := *p
	copied.Columns = slices.Clone(p.Columns)
	copied.Warnings = slices.Clone(p.Warnings)
	for j, stage := range p.Stages() {
		copied.Columns[j].Stage = stage
	}
	return &copied
}
